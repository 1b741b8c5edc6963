"""The version of cocalf. meson.build has it too."""

RELEASE = "0.1.0"
