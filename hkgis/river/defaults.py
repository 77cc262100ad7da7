"""Defaults for villages. They are apart so that the study's schema need not import the rest."""

HOUSEHOLD_KWH = 1.0  # kWh a day.
LONGEST_CABLE = 5000.0  # m
