"""The spectral grid: harmonics, patches, and the field equations on them. It knows nothing of what the bodies are."""
