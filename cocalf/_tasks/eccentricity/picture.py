"""An evolved separation and the fit to it."""

from matplotlib.figure import Figure

from ..._pictures.figure import new_figure
from .fit import Fit
from .separation import Separation


def draw_fit(track: Separation, fit: Fit, units: str) -> Figure:
    figure = new_figure(8, 6.5)
    whole, detail = figure.subplots(2, 1, sharex=True)
    time, distance = fit.window.time, fit.window.distance
    shown = track.time <= 1.15 * time[-1]
    whole.plot(track.time[shown], track.distance[shown], color="0.6", linewidth=2.5, label="evolved")
    whole.plot(time, fit.trend + fit.oscillation, color="tab:red", linewidth=1, label="fit")
    whole.plot(time, fit.trend, "k--", linewidth=1, label="its inspiral")
    detail.plot(time, distance - fit.trend, color="0.6", linewidth=2.5)
    detail.plot(time, fit.oscillation, color="tab:red", linewidth=1)
    whole.set(ylabel=f"separation ({units})", title=f"eccentricity {fit.eccentricity:.2e}")
    detail.set(xlabel=f"time ({units})", ylabel=f"less the inspiral ({units})")
    whole.legend(frameon=False)
    for axes in (whole, detail):
        axes.grid(alpha=0.25)
    return figure
