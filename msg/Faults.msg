# All that needs a person. Sent when it changes.

Fault[] faults  # the gravest kinds first, and then the oldest; at most 100 of a kind
uint32 count    # of all, which may be more
