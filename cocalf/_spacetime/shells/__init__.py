"""The fields round each star, solved once more on shells that follow its enthalpy. docs/method.md says why and how."""
