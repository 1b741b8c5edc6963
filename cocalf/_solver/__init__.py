"""The spectral scheme's iteration, for any two bodies: its step, the controls of the orbit, and its strategy."""
