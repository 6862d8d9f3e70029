# What has just happened, for the trace's record.

string[] entries  # JSON objects, oldest first
