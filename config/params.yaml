# Every parameter of every node. Copy this file, edit it, and give it to any launch:
#
#     ros2 launch dmapd_fleet fleet.launch.py params_file:=my.yaml
#     dmapd sim params_file:=my.yaml
#
# Unedited, it changes nothing. Where a default depends on the launch or on another parameter,
# the line is commented out and shows an example. A launch argument overrides this file, and this
# file overrides SetParameter. All the nodes of a launch share one value for each name. Paths are
# relative to the working folder. A simulation ignores `state` and a real robot's `driver` here.
#
# This file is generated from dmapd_fleet/bringup/options.py by docs/generate/parameters.py.

/**:
  ros__parameters:
    # Take the time from /clock. Gazebo turns this on.
    use_sim_time: false

    # The scenario file, which describes the site and its robots. Where it is optional, the bundled
    # demo is the default.
    # scenario: site.yaml

    # The number of steps in a second. On a real site, give the cells that the fastest robot drives
    # in a second. With Gazebo, it limits the simulated seconds in a real one.
    # speed: 1.0

    # The seed of every random choice.
    seed: 0

    # The most cells that are released ahead of a robot at one time.
    lookahead: 3

    # Wait for a trace recorder before step 0 and before exiting, so that it misses nothing. A
    # launch sets this when it is given a trace file.
    # recorded: false

    # The driver for robots that do not name one in the scenario: mock or gazebo in a simulation,
    # and velocity, nav2, vda5050 or a plugin's name for real robots.
    # driver: velocity

/**/token_server:
  ros__parameters:
    # The strategy that assigns orders to robots: tp, tp-append, dynamic-tp, coop-tp, adaptive, or
    # module:Class for one of your own.
    strategy: adaptive

    # Which waiting order the paper's strategies give to a free robot: the oldest (fifo) or the
    # closest (nearest).
    dispatch: fifo

    # Scales the search that the adaptive strategy spends on better plans.
    effort: 1.0

    # The SQLite file that stores the fleet's state, so that a restart loses nothing, or the
    # postgresql:// address of a database that standby servers share. If it is empty, the fleet
    # launch uses a file in ~/.ros/dmapd_fleet, and otherwise nothing is stored.
    # state: fleet.sqlite

    # A standby takes over from a leader that the database has not heard from for this many seconds.
    # Raise it if a planning round can take that long.
    takeover_after: 3.0

    # A YAML file of the addresses to which the feed's events are posted.
    webhooks_file: ''

    # Pause the fleet whenever the token server starts or restarts.
    paused: false

    # Finished orders and the feed's events are deleted after this many days. 0 keeps them all.
    retention_days: 0.0

    # The dashboard can replay this many minutes of the past.
    replay_minutes: 60.0

    # The fleet starts after this many seconds, even if robots are missing.
    start_timeout: 30.0

    # After a restart, nothing moves until every robot has reported or this many seconds have
    # passed.
    roll_call: 1.5

    # A robot that sends no report for this many seconds counts as silent, and its unpicked items go
    # to other robots. An open door or lift that is silent for as long is at fault.
    silent_after: 5.0

    # If a silent robot stays silent for this many more seconds, the items that it carries are
    # picked again. The default is the longer of 120 steps and 30 s.
    # lost_after: 120.0

    # Other robots are routed around a robot that is this many seconds late with an instruction. The
    # default is the longer of 8 steps and 1.5 s.
    # stalled_after: 8.0

    # A robot that is this many seconds late with an instruction loses its unpicked items to other
    # robots. The default is the longer of 30 steps and silent_after.
    # away_after: 30.0

    # If a robot reports a fault for this many seconds, the items that it carries are picked again.
    # The default is 60 steps.
    # fault_grace: 60.0

    # A jammed dispenser is tried again after this many seconds. The default is 60 steps.
    # jam_retry: 60.0

    # Simulate the site's doors and lifts, and command no real one. A simulation does so by default
    # if all its robots are mock or Gazebo robots. A real site never does.
    # mock_doors: false

    # The namespace of Open-RMF's door, lift and alarm topics, not relative to the fleet's.
    rmf_namespace: ''

/**/agents:
  ros__parameters:
    # The ids of the robots whose agents run here. A launch argument separates them with commas. If
    # there are none, the fleet launch runs the VDA 5050 vehicles' agents, and otherwise every
    # robot's agent runs.
    # robots: [r1, r2]

    # Wait for dispensers and stations to confirm each pick and delivery on hardware/results. A
    # simulation then starts the mock_hardware node.
    # hardware: true

    # The probability that a mock robot is delayed by a step.
    delay: 0.0

/**/gateway:
  ros__parameters:
    # The port of the dashboard and the HTTP API. With 0, a launch starts neither.
    port: 8080

    # The address that the dashboard and the HTTP API listen on. Any address other than loopback
    # requires users or a token, and TLS or a proxy.
    host: 127.0.0.1

    # The file of the gateway's users and their roles, as `dmapd user` writes it.
    users_file: ''

    # A file that holds one token, which all share and which allows everything. With neither this
    # nor users_file, the environment variable DMAPD_TOKEN is used if it is set.
    token_file: ''

    # A YAML file that names the OpenID Connect provider at which people sign in.
    oidc_file: ''

    # A PEM file of the certificate chain with which the gateway serves HTTPS.
    tls_certificate: ''

    # A PEM file of the certificate's private key, if that is in a file of its own.
    tls_key: ''

    # State that a proxy serves TLS in front of the gateway, which may then take tokens over plain
    # HTTP on any address.
    behind_proxy: false

    # A file to which the gateway adds a line of JSON for each request.
    access_log: ''

# /**/visualiser:
#   ros__parameters:
    # A second topic for the occupancy grid on fleet/map. Never give Nav2's map topic, because AMCL
    # adopts any map that it receives. A simulation with real robots has no default.
    # map_topic: map

    # Let rviz2's Publish Point tool order an item from the dispenser that is clicked.
    # clicks: false

# /**/trace_recorder:
#   ros__parameters:
    # The JSON file in which to record what the robots did. A launch without one starts no recorder.
    # trace: trace.json

/**/order_manager:
  ros__parameters:
    # Exit once the scenario has been played and the fleet is at rest. The exit status is 1 if an
    # order could not be completed.
    exit_when_done: false

    # Place random orders for ever instead of playing the scenario's orders and events. Each has one
    # to four items, and half of them grow by up to three.
    endless: false

    # The number of random orders in each step of an endless run. 0 keeps three orders open for
    # every four robots.
    rate: 0.0

/**/mock_hardware:
  ros__parameters:
    # A mock pick or delivery takes up to this many extra steps, at random.
    slow: 0.0

/**/gazebo:
  ros__parameters:
    # Open Gazebo's window.
    gui: false
