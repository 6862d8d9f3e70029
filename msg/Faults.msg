# All open faults. It is published whenever they change.

Fault[] faults  # The most serious kinds come first, and within a kind the soonest due and then the
                # oldest. At most 100 of each kind are listed.
uint32 count    # The number of open faults, including those that are not listed.
