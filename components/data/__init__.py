"""The Data screen: how the files are read, a first look, and the settings of the fit."""
