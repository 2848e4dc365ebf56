"""The commercial fleet, vessel by vessel and day by day (Little et al. 2008, chapter 4)."""
