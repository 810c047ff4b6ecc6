"""Which roster meets a target: the study, its search, and the changes that it may make."""
