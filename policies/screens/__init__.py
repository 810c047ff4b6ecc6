"""The compiled screens with which `staff` ranks rosters: one for fleets, and one for rounds of visits."""
