"""The device's heat balance, one sample at a time, from tables and in 32-bit floats.

Each service follows the `consistent` method of the host's module of the same name, whose
docstring gives the equations. Temperatures are in degC and pressures in kPa here.
"""
