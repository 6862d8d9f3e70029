# All the instructions that are released to one robot and that it has not yet reported done. Each
# message is complete in itself, so one that is lost, late or repeated does no harm.

string robot                # The robot's id.
uint64 epoch                # A new epoch is a recall: the robot must drop the instructions that it
                            # has not begun, stop and report where it is.
uint64 sequence             # Within an epoch, the command with the highest sequence number holds.
uint64 confirmed            # The number of the last instruction that the server knows is done.
Instruction[] instructions  # The robot carries these out in order.
bool paused                 # True if the robot must stand still.
bool charge                 # True if the instructions end on a charger that the robot should use.
bool set_carried            # True if the server is sure what is on board, so `carried` is valid.
string[] carried            # The ids of the items on board after instruction `confirmed`.
uint64 term                 # This rises whenever a token server starts or takes over. A robot must
                            # ignore a command whose term is below the highest that it has seen.
string numbering            # A hash of how the token server's site file numbers the places. An
                            # agent ignores a command whose hash is not its own.
