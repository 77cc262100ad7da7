"""What a village is assumed to be, apart so that the study's schema imports no more of a river."""

HOUSEHOLD_KWH = 1.0  # A day.
LONGEST_CABLE = 5000.0  # m
