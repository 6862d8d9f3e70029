# Made from release 31ac15a by record.py. Never edit it, or make it anew.
python:
  names: [FOREVER, AddItems, AddRobot, Board, CancelOrder, Cell, ChangeOrder, CloseCells, DrainRobot,
    IllegalTrace, InputError, Item, ItemState, NewOrder, OpenCells, Order, OrderState, Pause, Refusal,
    RemoveItems, RemoveRobot, Reply, Resume, Robot, RobotSpec, Scenario, SetStock, Simulation, Strategy,
    Summary, judge, load_scenario, make_strategy]
  calls:
    AddItems:
      in order: [order, items]
      names: [order, items, key]
      required: [order, items]
      defaults: {key: ''}
    AddRobot:
      in order: [spec]
      names: [spec, key]
      required: [spec]
      defaults: {key: ''}
    CancelOrder:
      in order: [order]
      names: [order, key]
      required: [order]
      defaults: {key: ''}
    ChangeOrder:
      in order: [order, deadline, priority, station]
      names: [order, deadline, priority, station, key]
      required: [order]
      defaults: {deadline: null, priority: null, station: null, key: ''}
    CloseCells:
      in order: [cells]
      names: [cells, key]
      required: [cells]
      defaults: {key: ''}
    DrainRobot:
      in order: [robot]
      names: [robot, key]
      required: [robot]
      defaults: {key: ''}
    NewOrder:
      in order: [order, items, station, deadline, priority]
      names: [order, items, station, deadline, priority, key]
      required: [order, items]
      defaults: {station: null, deadline: null, priority: 0, key: ''}
    OpenCells:
      in order: [cells]
      names: [cells, key]
      required: [cells]
      defaults: {key: ''}
    Pause:
      in order: [robot]
      names: [robot, key]
      required: []
      defaults: {robot: '', key: ''}
    RemoveItems:
      in order: [order, items]
      names: [order, items, key]
      required: [order, items]
      defaults: {key: ''}
    RemoveRobot:
      in order: [robot]
      names: [robot, key]
      required: [robot]
      defaults: {key: ''}
    Resume:
      in order: [robot]
      names: [robot, key]
      required: []
      defaults: {robot: '', key: ''}
    SetStock:
      in order: [sku, cell, quantity]
      names: [sku, cell, quantity, key]
      required: [sku, cell]
      defaults: {quantity: null, key: ''}
    RobotSpec:
      in order: [id, start, reserve, speed, capacity, charge, radius, driver, driver_options]
      names: [id, start, reserve, speed, capacity, charge, radius, driver, driver_options]
      required: [id]
      defaults: {start: null, reserve: false, speed: 1.0, capacity: null, charge: 1.0, radius: null,
        driver: ''}
    Scenario:
      in order: [site, robots, orders, events]
      names: [site, robots, orders, events]
      required: [site, robots]
      defaults:
        orders: []
        events: []
    Simulation:
      in order: [scenario, strategy]
      names: [scenario, strategy, delay, seed, trace]
      required: [scenario]
      defaults: {strategy: adaptive, delay: 0.0, seed: 0, trace: true}
    InputError:
      in order: [source, place, cause]
      names: [source, place, cause]
      required: [source, place, cause]
      defaults: {}
    judge:
      in order: [scenario, trace]
      names: [scenario, trace, only_motion]
      required: [scenario, trace]
      defaults: {only_motion: false}
    load_scenario:
      in order: [path]
      names: [path]
      required: [path]
      defaults: {}
    make_strategy:
      in order: [name]
      names: [name, dispatch, effort, seed]
      required: [name]
      defaults: {dispatch: fifo, effort: 1.0, seed: 0}
  enums:
    ItemState: {WAITING: waiting, ASSIGNED: assigned, ON_BOARD: on_board, DELIVERED: delivered, REMOVED: removed,
      RETURNING: returning, RETURNED: returned, STRANDED: stranded}
    OrderState: {WAITING: waiting, PICKING: picking, DELIVERING: delivering, COMPLETED: completed,
      CANCELLED: cancelled}
    Refusal: {INVALID: invalid, UNKNOWN: unknown, CONFLICT: conflict, UNAVAILABLE: unavailable}
  errors:
    InputError: [ValueError, Exception]
    IllegalTrace: [AssertionError, Exception]
  members:
    Simulation:
      readable: [now, finished, fleet, trace]
      methods:
        step:
          in order: []
          names: []
          required: []
          defaults: {}
        run:
          in order: [until, on_step]
          names: [until, on_step]
          required: []
          defaults: {until: null, on_step: null}
        request:
          in order: [request]
          names: [request]
          required: [request]
          defaults: {}
        add_items:
          in order: [order, items]
          names: [order, items]
          required: [order, items]
          defaults: {}
        summary:
          in order: []
          names: []
          required: []
          defaults: {}
        all_orders:
          in order: []
          names: []
          required: []
          defaults: {}
    Simulation.fleet:
      readable: [orders, robots]
      methods:
        order:
          in order: [name]
          names: [name]
          required: [name]
          defaults: {}
        route:
          in order: [robot]
          names: [robot]
          required: [robot]
          defaults: {}
    Simulation.trace:
      readable: []
      methods:
        write:
          in order: [path]
          names: [path]
          required: [path]
          defaults: {}
        to_dict:
          in order: []
          names: []
          required: []
          defaults: {}
    Summary:
      readable: [orders, completed, late, mean_flowtime, p95_flowtime, max_flowtime, makespan, moves,
        replan_ms, step_ms, searches_per_update, stuck, refused]
      methods:
        to_dict:
          in order: []
          names: []
          required: []
          defaults: {}
    Summary.step_ms:
      readable: [mean, p99, max]
      methods: {}
    Reply:
      readable: [accepted, repeated, refusal, field, reason]
      methods: {}
    Order:
      readable: [id, state, reason, items, station, release, deadline, priority, urgency, crew, eta,
        late, finished, history]
      methods: {}
    Item:
      readable: [id, sku, cell, state, robot, batch]
      methods: {}
    Robot:
      readable: [id, spec, cell, state, reason, charge, order, picks, load]
      methods: {}
    RobotSpec:
      readable: [id, start, reserve, speed, capacity, charge, radius, driver, driver_options]
      methods: {}
    Scenario:
      readable: [site, robots, orders, events]
      methods: {}
    Board:
      readable: [now, robots, waiting, growing, out_of_time]
      methods:
        offer:
          in order: [order]
          names: [order]
          required: [order]
          defaults: {}
        idle:
          in order: []
          names: []
          required: []
          defaults: {}
        is_free:
          in order: [robot]
          names: [robot]
          required: [robot]
          defaults: {}
        crew:
          in order: [order]
          names: [order]
          required: [order]
          defaults: {}
        origin:
          in order: [robot]
          names: [robot]
          required: [robot]
          defaults: {}
        distance:
          in order: [start, end]
          names: [start, end]
          required: [start, end]
          defaults: {}
        fit:
          in order: [robot, order, items]
          names: [robot, order, items]
          required: [robot, order, items]
          defaults: {}
        eta:
          in order: [robot, order, items, before]
          names: [robot, order, items, before]
          required: [robot, order, items]
          defaults: {before: 2000000000}
        assign:
          in order: [robot, order, items]
          names: [robot, order, items]
          required: [robot, order, items]
          defaults: {}
        hand_back:
          in order: [robot, items]
          names: [robot, items]
          required: [robot]
          defaults: {items: null}
        park:
          in order: [robot, cell, shunt]
          names: [robot, cell, shunt]
          required: [robot, cell]
          defaults: {shunt: false}
    InputError:
      readable: [source, place, cause]
      methods: {}
    judge():
      readable: [moves, finished, flowtimes, late, orders, mean_flowtime, makespan]
      methods: {}
    Context:
      readable: [spec, site, clock, listener, step, node]
      methods:
        options:
          in order: [model]
          names: [model]
          required: [model]
          defaults: {}
    Context.site:
      readable: [grid, frame]
      methods: {}
    Context.site.frame:
      readable: []
      methods:
        to_cell:
          in order: [grid, x, y]
          names: [grid, x, y]
          required: [grid, x, y]
          defaults: {}
        to_world:
          in order: [grid, cell]
          names: [grid, cell]
          required: [grid, cell]
          defaults: {}
    Instruction:
      readable: [number, action, cell, order, sku, items, returns]
      methods: {}
    Pose:
      readable: [x, y, yaw]
      methods: {}
  Strategy:
    required: [plan]
    methods:
      plan:
        in order: [board]
        names: [board]
        required: [board]
        defaults: {}
  Summary.to_dict(): [orders, completed, late, mean_flowtime, p95_flowtime, max_flowtime, makespan,
    moves, replan_ms, replan_ms.mean, replan_ms.p99, replan_ms.max, step_ms, step_ms.mean, step_ms.p99,
    step_ms.max, searches_per_update, stuck, stuck.a, refused]
drivers:
  built in: [gazebo, mock, vda5050, velocity]
  entry point group: dmapd_fleet.drivers
  calls:
    Context:
      in order: [spec, site, clock, listener, step, node]
      names: [spec, site, clock, listener, step, node]
      required: [spec, site, clock, listener]
      defaults: {step: 1.0, node: null}
    Driver:
      in order: [context]
      names: [context]
      required: [context]
      defaults: {}
    Pose:
      in order: [x, y, yaw]
      names: [x, y, yaw]
      required: [x, y, yaw]
      defaults: {}
    act_id:
      in order: [robot, act]
      names: [robot, act]
      required: [robot, act]
      defaults: {}
  Driver:
    required: [follow, pause, recall, start]
    methods:
      at_rest:
        in order: []
        names: []
        required: []
        defaults: {}
      battery:
        in order: []
        names: []
        required: []
        defaults: {}
      charge:
        in order: [wanted]
        names: [wanted]
        required: [wanted]
        defaults: {}
      close:
        in order: []
        names: []
        required: []
        defaults: {}
      follow:
        in order: [instructions]
        names: [instructions]
        required: [instructions]
        defaults: {}
      pause:
        in order: [paused]
        names: [paused]
        required: [paused]
        defaults: {}
      pose:
        in order: []
        names: []
        required: []
        defaults: {}
      recall:
        in order: []
        names: []
        required: []
        defaults: {}
      start:
        in order: []
        names: []
        required: []
        defaults: {}
    handles_loads: false
  Simulated:
    suffer:
      in order: [mishap, at]
      names: [mishap, at]
      required: [mishap, at]
      defaults: {}
  Clock:
    call_at:
      in order: [when, callback]
      names: [when, callback]
      required: [when, callback]
      defaults: {}
    call_soon:
      in order: [callback]
      names: [callback]
      required: [callback]
      defaults: {}
    now:
      in order: []
      names: []
      required: []
      defaults: {}
  Listener:
    connected:
      in order: [connected]
      names: [connected]
      required: [connected]
      defaults: {}
    fault:
      in order: [reason]
      names: [reason]
      required: [reason]
      defaults: {}
    finished:
      in order: [begin, end, outcome]
      names: [begin, end, outcome]
      required: [begin, end]
      defaults: {outcome: done}
    gave_up:
      in order: [reason]
      names: [reason]
      required: [reason]
      defaults: {}
    standing:
      in order: [cell]
      names: [cell]
      required: [cell]
      defaults: {}
  enums:
    Action: {MOVE: move, PICK: pick, DELIVER: deliver}
    Outcome: {DONE: done, EMPTY: empty, JAMMED: jammed}
  act_id of r1 picking a/0: pick-8d7861ce528d7cfb8589fd1b
  options:
    mock:
      names: [delay, seed]
      required: []
      defaults: {delay: 0.0, seed: 0}
    gazebo:
      names: [kinematics, max_speed, max_acceleration, max_turn_rate, max_turn_acceleration]
      required: []
      defaults: {kinematics: differential, max_speed: null, max_acceleration: 0.5, max_turn_rate: 1.0,
        max_turn_acceleration: 2.0}
    velocity:
      names: [kinematics, max_speed, max_acceleration, max_turn_rate, max_turn_acceleration, reaction_time,
        pose_timeout, stuck_timeout, rate, cmd_vel_topic, stamped, base_frame, pose_topic, pose_type,
        pose_frame, pose_frame_x, pose_frame_y, pose_frame_yaw]
      required: []
      defaults: {kinematics: differential, max_speed: null, max_acceleration: 0.5, max_turn_rate: 1.0,
        max_turn_acceleration: 2.0, reaction_time: 0.2, pose_timeout: 0.5, stuck_timeout: 10.0, rate: 20.0,
        cmd_vel_topic: cmd_vel, stamped: true, base_frame: base_link, pose_topic: odom, pose_type: Odometry,
        pose_frame: '', pose_frame_x: 0.0, pose_frame_y: 0.0, pose_frame_yaw: 0.0}
    vda5050:
      names: [broker, manufacturer, serial, interface, version, username, password_env, password_file,
        ca_file, cert_file, key_file, map_id, tolerance, state_timeout, load_actions, station_type,
        load_type]
      required: [broker, manufacturer, serial]
      defaults: {interface: uagv, version: 2.1.0, username: '', password_env: '', password_file: null,
        ca_file: null, cert_file: null, key_file: null, map_id: '', tolerance: null, state_timeout: 45.0,
        load_actions: true, station_type: floor, load_type: item}
commands:
  dmapd:
    names: [--version]
    required: []
    switches: [--version]
    repeatable: []
    choices: {}
    variables: {}
    defaults: {--version: false}
  dmapd run:
    names: [argument 1, --strategy, --dispatch, --effort, --delay, --seed, --trace, --csv, --json]
    required: []
    switches: [--json]
    repeatable: []
    choices:
      --dispatch: [fifo, nearest]
    variables: {}
    defaults: {--strategy: adaptive, --dispatch: fifo, --effort: 1.0, --delay: 0.0, --seed: 0, --json: false}
  dmapd sim:
    names: [argument 1]
    required: []
    switches: []
    repeatable: [argument 1]
    choices: {}
    variables: {}
    defaults: {}
  dmapd compare:
    names: [argument 1, --strategy, --dispatch, --effort, --delay, --seed, --csv, --json]
    required: []
    switches: [--json]
    repeatable: [--strategy]
    choices:
      --dispatch: [fifo, nearest]
    variables: {}
    defaults: {--dispatch: fifo, --effort: 1.0, --delay: 0.0, --seed: 0, --json: false}
  dmapd replay:
    names: [argument 1, --output, -o, --start, --end, --speed, --width]
    required: [argument 1]
    switches: []
    repeatable: [argument 1]
    choices: {}
    variables: {}
    defaults: {--output: replay.html, -o: replay.html, --start: 0, --width: 900}
  dmapd generate:
    names: [--output, -o, --width, --height, --map, --orders, --robots, --reserves, --items, --p-add,
      --n-add, --stations, --skus, --skew, --rate, --deadline, --seed]
    required: []
    switches: []
    repeatable: []
    choices: {}
    variables: {}
    defaults: {--width: 60, --height: 60, --orders: 10, --robots: 10, --reserves: 10, --items: 3,
      --p-add: 0.5, --n-add: 3, --skew: 0.0, --seed: 0}
  dmapd import:
    names: [argument 1, argument 2, --output, -o, --radius, --cell-size, --picture]
    required: [argument 1]
    switches: []
    repeatable: []
    choices: {}
    variables: {}
    defaults: {}
  dmapd check:
    names: [argument 1, --trace, --only-motion]
    required: [argument 1]
    switches: [--only-motion]
    repeatable: []
    choices: {}
    variables: {}
    defaults: {--only-motion: false}
  dmapd status:
    names: [--url, --json]
    required: []
    switches: [--json]
    repeatable: []
    choices: {}
    variables: {--url: DMAPD_URL}
    defaults: {--url: 'http://127.0.0.1:8080', --json: false}
  dmapd order:
    names: []
    required: []
    switches: []
    repeatable: []
    choices: {}
    variables: {}
    defaults: {}
  dmapd order add:
    names: [argument 1, --id, --station, --deadline, --priority, --url]
    required: [argument 1]
    switches: []
    repeatable: [argument 1]
    choices: {}
    variables: {--url: DMAPD_URL}
    defaults: {--priority: 0, --url: 'http://127.0.0.1:8080'}
  dmapd order append:
    names: [argument 1, argument 2, --key, --url]
    required: [argument 1, argument 2]
    switches: []
    repeatable: [argument 2]
    choices: {}
    variables: {--url: DMAPD_URL}
    defaults: {--url: 'http://127.0.0.1:8080'}
  dmapd order cancel:
    names: [argument 1, --url]
    required: [argument 1]
    switches: []
    repeatable: []
    choices: {}
    variables: {--url: DMAPD_URL}
    defaults: {--url: 'http://127.0.0.1:8080'}
  dmapd order list:
    names: [--state, --url, --json]
    required: []
    switches: [--json]
    repeatable: []
    choices: {}
    variables: {--url: DMAPD_URL}
    defaults: {--state: open, --url: 'http://127.0.0.1:8080', --json: false}
  dmapd order import:
    names: [argument 1, --url]
    required: [argument 1]
    switches: []
    repeatable: []
    choices: {}
    variables: {--url: DMAPD_URL}
    defaults: {--url: 'http://127.0.0.1:8080'}
  dmapd order export:
    names: [--output, -o, --url]
    required: []
    switches: []
    repeatable: []
    choices: {}
    variables: {--url: DMAPD_URL}
    defaults: {--url: 'http://127.0.0.1:8080'}
  dmapd stock:
    names: [argument 1, --url]
    required: [argument 1]
    switches: []
    repeatable: []
    choices: {}
    variables: {--url: DMAPD_URL}
    defaults: {--url: 'http://127.0.0.1:8080'}
  dmapd bench:
    names: []
    required: []
    switches: []
    repeatable: []
    choices: {}
    variables: {}
    defaults: {}
  dmapd bench paper:
    names: [--output, -o, --instances, --quick, --only, --printed, --adaptive, --no-adaptive, --jobs]
    required: []
    switches: [--quick, --printed, --adaptive, --no-adaptive]
    repeatable: [--only]
    choices: {}
    variables: {}
    defaults: {--output: paper-results, -o: paper-results, --instances: 500, --quick: false, --printed: false,
      --adaptive: true, --no-adaptive: true}
outputs:
  run --json: [strategy, orders, completed, late, mean_flowtime, p95_flowtime, max_flowtime, makespan,
    moves, replan_ms, replan_ms.mean, replan_ms.p99, replan_ms.max, step_ms, step_ms.mean, step_ms.p99,
    step_ms.max, searches_per_update, stuck, refused]
  run --csv:
    in order: [order, state, items, delivered, station, priority, release, started, finished, flowtime,
      deadline, late, robots, reason]
  compare --json: [tp, tp.orders, tp.completed, tp.late, tp.mean_flowtime, tp.p95_flowtime, tp.max_flowtime,
    tp.makespan, tp.moves, tp.replan_ms, tp.replan_ms.mean, tp.replan_ms.p99, tp.replan_ms.max, tp.step_ms,
    tp.step_ms.mean, tp.step_ms.p99, tp.step_ms.max, tp.searches_per_update, tp.stuck, tp.refused]
  compare --csv:
    in order: [strategy, orders, completed, late, mean_flowtime, p95_flowtime, max_flowtime, makespan,
      moves, mean_step_ms]
launches:
  sim:
    names: [scenario, namespace, speed, driver, hardware, use_sim_time, strategy, dispatch, effort,
      seed, lookahead, silent_after, start_timeout, state, trace, port, host, token_file, rviz, gui,
      delay, endless, rate, exit_when_done]
    required: []
    defaults: {scenario: '', namespace: '', speed: 4.0, driver: mock, hardware: false, use_sim_time: false,
      strategy: adaptive, dispatch: fifo, effort: 1.0, seed: 0, lookahead: 3, silent_after: 5.0, start_timeout: 30.0,
      state: '', trace: '', port: 8080, host: 127.0.0.1, token_file: '', rviz: true, gui: false, delay: 0.0,
      endless: false, rate: 0.0, exit_when_done: false}
  fleet:
    names: [scenario, namespace, speed, driver, hardware, use_sim_time, strategy, dispatch, effort,
      seed, lookahead, silent_after, start_timeout, state, trace, port, host, token_file, rviz, robots]
    required: [scenario]
    defaults: {namespace: '', speed: 1.0, driver: velocity, hardware: true, use_sim_time: false, strategy: adaptive,
      dispatch: fifo, effort: 1.0, seed: 0, lookahead: 3, silent_after: 5.0, start_timeout: 30.0,
      state: '', trace: '', port: 8080, host: 127.0.0.1, token_file: '', rviz: false, robots: ''}
  agent:
    names: [scenario, namespace, speed, driver, hardware, use_sim_time, robots]
    required: [scenario, robots]
    defaults: {namespace: '', speed: 1.0, driver: velocity, hardware: true, use_sim_time: false}
interfaces:
  Activity.msg:
    in order: [string robot, string kind, uint64 number, string order, Cell cell, builtin_interfaces/Time
        begin, builtin_interfaces/Time end]
  Addition.msg:
    in order: [string order, 'string[] items', string key, builtin_interfaces/Time stamp]
  Cell.msg:
    in order: [int32 x -1, int32 y -1]
  FleetState.msg:
    in order: [Heartbeat heartbeat, 'string[] robots', 'string[] states', 'string[] reasons', 'string[]
        orders', 'bool[] helpers', 'bool[] draining', 'int16[] cells', 'float32[] charges', 'uint16[]
        loads', 'uint32[] route_lengths', 'int16[] routes', 'string[] item_orders', 'string[] item_robots',
      'uint16[] item_batches', 'int16[] item_cells', 'int16[] closed', 'int16[] jammed']
  HardwareRequest.msg:
    in order: [string id, uint64 attempt, string action, string robot, Cell cell, string order, string
        sku, 'string[] items', 'string[] returns']
  HardwareResult.msg:
    in order: [string id, uint64 attempt, string robot, string outcome, string reason]
  Heartbeat.msg:
    in order: [string server, bool serving, bool started, builtin_interfaces/Time origin, float64
        speed, bool sim_time, float64 step, string strategy, bool durable, string trouble, bool paused,
      bool at_rest, uint32 robots_away, uint64 open_orders, uint64 completed, uint64 cancelled, uint64
        late, float64 flowtime_sum]
  Instruction.msg:
    in order: [uint64 number, string action, Cell cell, string order, string sku, 'string[] items',
      'string[] returns']
  Item.msg:
    in order: [string sku, Cell cell, uint32 batch, string state, string robot]
  Mishap.msg:
    in order: [string kind, string robot, Cell cell, float64 at -1.0, uint32 steps]
  NewOrder.msg:
    in order: [string id, 'string[] items', string station, float64 deadline -1.0, int32 priority,
      string key]
  OrderStatus.msg:
    in order: [string id, string state, string reason, string answers, string key, Reply reply, uint64
        serial, 'Item[] items', Cell station, bool any_station, int32 priority, 'string[] crew', float64
        release, float64 deadline -1.0, float64 started -1.0, float64 eta -1.0, float64 finished -1.0,
      bool late, 'float64[] history_steps', 'string[] history']
  Reply.msg:
    in order: [bool accepted, bool repeated, string refusal, string field, string reason]
  RobotCommand.msg:
    in order: [string robot, uint64 epoch, uint64 sequence, uint64 confirmed, 'Instruction[] instructions',
      bool paused, bool charge]
  RobotReport.msg:
    in order: [builtin_interfaces/Time stamp, bool sim_time, string robot, uint64 epoch, uint64 sequence,
      uint64 done, Cell cell, string outcome "done", string fault, float64 charge -1.0]
  Stock.msg:
    in order: ['string[] skus', 'int16[] cells', 'int64[] quantities']
  ActOn.srv request:
    in order: [string id, string key]
  ActOn.srv response:
    in order: [Reply reply]
  AddRobot.srv request:
    in order: [string id, Cell start, bool reserve, float64 speed 1.0, int32 capacity -1, float64
        charge 1.0, float64 radius -1.0, string key]
  AddRobot.srv response:
    in order: [Reply reply]
  ChangeCells.srv request:
    in order: ['Cell[] cells', string key]
  ChangeCells.srv response:
    in order: [Reply reply]
  ChangeItems.srv request:
    in order: [string order, 'string[] items', string key]
  ChangeItems.srv response:
    in order: [Reply reply]
  ChangeOrder.srv request:
    in order: [string order, float64 deadline -1.0, bool set_priority, int32 priority, string station,
      string key]
  ChangeOrder.srv response:
    in order: [Reply reply]
  FindOrders.srv request:
    in order: [string id, int64 after -1, uint32 limit 100, string state]
  FindOrders.srv response:
    in order: [Reply reply, 'OrderStatus[] orders']
  PlaceOrder.srv request:
    in order: [NewOrder order]
  PlaceOrder.srv response:
    in order: [Reply reply]
  SetStock.srv request:
    in order: [string sku, Cell cell, int64 quantity -1, string key]
  SetStock.srv response:
    in order: [Reply reply]
http:
  routes:
    POST /orders:
      parameters:
        fields:
          .: [object]
          .Idempotency-Key (header): [string]
        required: []
        defaults: {Idempotency-Key (header): ''}
      required: [body]
      body application/json:
        fields:
          .: [object]
          .id: [string]
          .items: [array]
          .items[]: [string, array]
          .items[][]: [integer]
          .station: [string, array, 'null']
          .station[]: [integer]
          .deadline: [number, 'null']
          .priority: [integer]
          .release: [number]
          .additions: [array]
          .additions[]: [any]
        required: [id, items]
        defaults:
          priority: 0
          release: 0
          additions: []
      201 application/json:
        .: [object]
        .id: [string, 'null']
        .repeated: [boolean]
      200 application/json:
        .: [object]
        .id: [string, 'null']
        .repeated: [boolean]
    GET /orders:
      parameters:
        fields:
          .: [object]
          .after (query): [integer]
          .limit (query): [integer]
          .state (query): [open, waiting, picking, delivering, completed, cancelled, 'null']
        required: []
        defaults: {after (query): -1, limit (query): 100}
      required: []
      200 application/json:
        .: [object]
        .orders: [array]
        .orders[]: [object]
        .orders[].id: [string]
        .orders[].serial: [integer]
        .orders[].state: [waiting, picking, delivering, completed, cancelled]
        .orders[].reason: [string]
        .orders[].items: [array]
        .orders[].items[]: [object]
        .orders[].items[].sku: [string, 'null']
        .orders[].items[].cell: [array]
        .orders[].items[].cell[]: [integer]
        .orders[].items[].state: [waiting, assigned, on_board, delivered, removed, returning, returned,
          stranded]
        .orders[].items[].robot: [string, 'null']
        .orders[].items[].batch: [integer]
        .orders[].station: [array, 'null']
        .orders[].station[]: [integer]
        .orders[].priority: [integer]
        .orders[].robots: [array]
        .orders[].robots[]: [string]
        .orders[].release: [number]
        .orders[].deadline: [number, 'null']
        .orders[].started: [number, 'null']
        .orders[].eta: [number, 'null']
        .orders[].finished: [number, 'null']
        .orders[].late: [boolean]
        .orders[].history: [array]
        .orders[].history[]: [object]
        .orders[].history[].step: [number]
        .orders[].history[].text: [string]
        .next: [integer, 'null']
    GET /orders/{id}:
      parameters:
        fields:
          .: [object]
        required: []
        defaults: {}
      required: []
      200 application/json:
        .: [object]
        .id: [string]
        .serial: [integer]
        .state: [waiting, picking, delivering, completed, cancelled]
        .reason: [string]
        .items: [array]
        .items[]: [object]
        .items[].sku: [string, 'null']
        .items[].cell: [array]
        .items[].cell[]: [integer]
        .items[].state: [waiting, assigned, on_board, delivered, removed, returning, returned, stranded]
        .items[].robot: [string, 'null']
        .items[].batch: [integer]
        .station: [array, 'null']
        .station[]: [integer]
        .priority: [integer]
        .robots: [array]
        .robots[]: [string]
        .release: [number]
        .deadline: [number, 'null']
        .started: [number, 'null']
        .eta: [number, 'null']
        .finished: [number, 'null']
        .late: [boolean]
        .history: [array]
        .history[]: [object]
        .history[].step: [number]
        .history[].text: [string]
    PATCH /orders/{id}:
      parameters:
        fields:
          .: [object]
          .Idempotency-Key (header): [string]
        required: []
        defaults: {Idempotency-Key (header): ''}
      required: [body]
      body application/json:
        fields:
          .: [object]
          .deadline: [number, 'null']
          .priority: [integer, 'null']
          .station: [string, array, 'null']
          .station[]: [integer]
        required: []
        defaults: {}
      200 application/json:
        .: [object]
        .id: [string, 'null']
        .repeated: [boolean]
    POST /orders/{id}/items:
      parameters:
        fields:
          .: [object]
          .Idempotency-Key (header): [string]
        required: []
        defaults: {Idempotency-Key (header): ''}
      required: [body]
      body application/json:
        fields:
          .: [object]
          .items: [array]
          .items[]: [string, array]
          .items[][]: [integer]
        required: [items]
        defaults: {}
      200 application/json:
        .: [object]
        .id: [string, 'null']
        .repeated: [boolean]
    POST /orders/{id}/items/remove:
      parameters:
        fields:
          .: [object]
          .Idempotency-Key (header): [string]
        required: []
        defaults: {Idempotency-Key (header): ''}
      required: [body]
      body application/json:
        fields:
          .: [object]
          .items: [array]
          .items[]: [string, array]
          .items[][]: [integer]
        required: [items]
        defaults: {}
      200 application/json:
        .: [object]
        .id: [string, 'null']
        .repeated: [boolean]
    POST /orders/{id}/cancel:
      parameters:
        fields:
          .: [object]
          .Idempotency-Key (header): [string]
        required: []
        defaults: {Idempotency-Key (header): ''}
      required: []
      200 application/json:
        .: [object]
        .id: [string, 'null']
        .repeated: [boolean]
    GET /robots:
      parameters:
        fields:
          .: [object]
        required: []
        defaults: {}
      required: []
      200 application/json:
        .: [array]
        '[]': [object]
        '[].id': [string]
        '[].state': [string]
        '[].reason': [string]
        '[].cell': [array, 'null']
        '[].cell[]': [integer]
        '[].order': [string, 'null']
        '[].helper': [boolean]
        '[].draining': [boolean]
        '[].charge': [number]
        '[].load': [integer]
        '[].route': [array]
        '[].route[]': [integer]
    POST /robots:
      parameters:
        fields:
          .: [object]
          .Idempotency-Key (header): [string]
        required: []
        defaults: {Idempotency-Key (header): ''}
      required: [body]
      body application/json:
        fields:
          .: [object]
          .id: [string]
          .start: [array, 'null']
          .start[]: [integer]
          .reserve: [boolean]
          .speed: [number]
          .capacity: [integer, 'null']
          .charge: [number]
          .radius: [number, 'null']
        required: [id]
        defaults: {reserve: false, speed: 1, charge: 1}
      200 application/json:
        .: [object]
        .id: [string, 'null']
        .repeated: [boolean]
    GET /robots/{id}:
      parameters:
        fields:
          .: [object]
        required: []
        defaults: {}
      required: []
      200 application/json:
        .: [object]
        .id: [string]
        .state: [string]
        .reason: [string]
        .cell: [array, 'null']
        .cell[]: [integer]
        .order: [string, 'null']
        .helper: [boolean]
        .draining: [boolean]
        .charge: [number]
        .load: [integer]
        .route: [array]
        .route[]: [integer]
    DELETE /robots/{id}:
      parameters:
        fields:
          .: [object]
          .Idempotency-Key (header): [string]
        required: []
        defaults: {Idempotency-Key (header): ''}
      required: []
      200 application/json:
        .: [object]
        .id: [string, 'null']
        .repeated: [boolean]
    POST /robots/{id}/pause:
      parameters:
        fields:
          .: [object]
          .Idempotency-Key (header): [string]
        required: []
        defaults: {Idempotency-Key (header): ''}
      required: []
      200 application/json:
        .: [object]
        .id: [string, 'null']
        .repeated: [boolean]
    POST /robots/{id}/resume:
      parameters:
        fields:
          .: [object]
          .Idempotency-Key (header): [string]
        required: []
        defaults: {Idempotency-Key (header): ''}
      required: []
      200 application/json:
        .: [object]
        .id: [string, 'null']
        .repeated: [boolean]
    POST /robots/{id}/drain:
      parameters:
        fields:
          .: [object]
          .Idempotency-Key (header): [string]
        required: []
        defaults: {Idempotency-Key (header): ''}
      required: []
      200 application/json:
        .: [object]
        .id: [string, 'null']
        .repeated: [boolean]
    GET /site:
      parameters:
        fields:
          .: [object]
        required: []
        defaults: {}
      required: []
      200 application/json:
        .: [object]
        .width: [integer]
        .height: [integer]
        .rows: [array]
        .rows[]: [string]
        .stations: [object]
        .stations.*: [array]
        .stations.*[]: [integer]
        .parking: [array]
        .parking[]: [array]
        .parking[][]: [integer]
        .chargers: [array]
        .chargers[]: [array]
        .chargers[][]: [integer]
        .wrong_way: [array]
        .wrong_way[]: [array]
        .wrong_way[][]: [array]
        .wrong_way[][][]: [integer]
        .batteries: [boolean]
    GET /floor:
      parameters:
        fields:
          .: [object]
        required: []
        defaults: {}
      required: []
      200 application/json:
        .: [object]
        .step: [number]
        .robots: [array]
        .robots[]: [object]
        .robots[].id: [string]
        .robots[].state: [string]
        .robots[].reason: [string]
        .robots[].cell: [array, 'null']
        .robots[].cell[]: [integer]
        .robots[].order: [string, 'null']
        .robots[].helper: [boolean]
        .robots[].draining: [boolean]
        .robots[].charge: [number]
        .robots[].load: [integer]
        .robots[].route: [array]
        .robots[].route[]: [integer]
        .items: [array]
        .items[]: [object]
        .items[].order: [string]
        .items[].cell: [array]
        .items[].cell[]: [integer]
        .items[].robot: [string, 'null']
        .items[].batch: [integer]
        .closed: [array]
        .closed[]: [array]
        .closed[][]: [integer]
        .jammed: [array]
        .jammed[]: [array]
        .jammed[][]: [integer]
    POST /cells/close:
      parameters:
        fields:
          .: [object]
          .Idempotency-Key (header): [string]
        required: []
        defaults: {Idempotency-Key (header): ''}
      required: [body]
      body application/json:
        fields:
          .: [object]
          .cells: [array]
          .cells[]: [array]
          .cells[][]: [integer]
        required: [cells]
        defaults: {}
      200 application/json:
        .: [object]
        .id: [string, 'null']
        .repeated: [boolean]
    POST /cells/open:
      parameters:
        fields:
          .: [object]
          .Idempotency-Key (header): [string]
        required: []
        defaults: {Idempotency-Key (header): ''}
      required: [body]
      body application/json:
        fields:
          .: [object]
          .cells: [array]
          .cells[]: [array]
          .cells[][]: [integer]
        required: [cells]
        defaults: {}
      200 application/json:
        .: [object]
        .id: [string, 'null']
        .repeated: [boolean]
    GET /stock:
      parameters:
        fields:
          .: [object]
        required: []
        defaults: {}
      required: []
      200 application/json:
        .: [array]
        '[]': [object]
        '[].sku': [string]
        '[].cell': [array]
        '[].cell[]': [integer]
        '[].quantity': [integer, 'null']
    POST /stock:
      parameters:
        fields:
          .: [object]
          .Idempotency-Key (header): [string]
        required: []
        defaults: {Idempotency-Key (header): ''}
      required: [body]
      body application/json:
        fields:
          .: [object]
          .sku: [string, 'null']
          .cell: [array]
          .cell[]: [integer]
          .quantity: [integer, 'null']
        required: [cell]
        defaults: {}
      200 application/json:
        .: [object]
        .id: [string, 'null']
        .repeated: [boolean]
    GET /fleet:
      parameters:
        fields:
          .: [object]
        required: []
        defaults: {}
      required: []
      200 application/json:
        .: [object]
        .server: [string]
        .strategy: [string]
        .started: [boolean]
        .step: [number]
        .speed: [number]
        .paused: [boolean]
        .durable: [boolean]
        .trouble: [string]
        .open: [integer]
        .completed: [integer]
        .cancelled: [integer]
        .late: [integer]
        .flowtime_sum: [number]
    GET /fleet/history:
      parameters:
        fields:
          .: [object]
        required: []
        defaults: {}
      required: []
      200 application/json:
        .: [array]
        '[]': [object]
        '[].step': [number]
        '[].open': [integer]
        '[].completed': [integer]
        '[].flowtime_sum': [number]
    POST /fleet/pause:
      parameters:
        fields:
          .: [object]
          .Idempotency-Key (header): [string]
        required: []
        defaults: {Idempotency-Key (header): ''}
      required: []
      200 application/json:
        .: [object]
        .id: [string, 'null']
        .repeated: [boolean]
    POST /fleet/resume:
      parameters:
        fields:
          .: [object]
          .Idempotency-Key (header): [string]
        required: []
        defaults: {Idempotency-Key (header): ''}
      required: []
      200 application/json:
        .: [object]
        .id: [string, 'null']
        .repeated: [boolean]
    GET /events:
      parameters:
        fields:
          .: [object]
          .floor (query): [boolean]
          .seconds (query): [number, 'null']
          .Last-Event-ID (header): [string]
        required: []
        defaults: {floor (query): false, Last-Event-ID (header): ''}
      required: []
      200 text/event-stream:
        .: [any]
    GET /health:
      parameters:
        fields:
          .: [object]
        required: []
        defaults: {}
      required: []
      200 application/json:
        .: [object]
        .status: [string]
    GET /metrics:
      parameters:
        fields:
          .: [object]
        required: []
        defaults: {}
      required: []
      200 text/plain:
        .: [string]
    GET /orders.csv:
      parameters:
        fields:
          .: [object]
        required: []
        defaults: {}
      required: []
      200 text/csv:
        .: [string]
    POST /orders.csv:
      parameters:
        fields:
          .: [object]
        required: []
        defaults: {}
      required: [body]
      body text/csv:
        fields:
          .: [string]
        required: []
        defaults: {}
      200 application/json:
        .: [object]
        .applied: [integer]
        .repeated: [integer]
    POST /stock.csv:
      parameters:
        fields:
          .: [object]
        required: []
        defaults: {}
      required: [body]
      body text/csv:
        fields:
          .: [string]
        required: []
        defaults: {}
      200 application/json:
        .: [object]
        .applied: [integer]
        .repeated: [integer]
  refusal:
    status: 422
    keys: [error, field, reason]
  events:
    fleet: [server, strategy, started, step, speed, paused, durable, trouble, open, completed, cancelled,
      late, flowtime_sum]
    order: [id, serial, state, reason, items, station, priority, robots, release, deadline, started,
      eta, finished, late, history]
    reset: [reason]
    robot: [id, state, reason, order]
  metrics:
    types: {dmapd_up: gauge, dmapd_step: gauge, dmapd_paused: gauge, dmapd_store_failing: gauge, dmapd_orders_open: gauge,
      dmapd_orders_completed_total: counter, dmapd_orders_cancelled_total: counter, dmapd_orders_late_total: counter,
      dmapd_flowtime_steps: summary, dmapd_robots: gauge, dmapd_lowest_charge_ratio: gauge, dmapd_cells_closed: gauge,
      dmapd_dispensers_jammed: gauge}
    series: [dmapd_up, dmapd_step, dmapd_paused, dmapd_store_failing, dmapd_orders_open, dmapd_orders_completed_total,
      dmapd_orders_cancelled_total, dmapd_orders_late_total, dmapd_flowtime_steps_count, dmapd_flowtime_steps_sum,
      'dmapd_robots{state="idle"}', 'dmapd_robots{state="picking"}', 'dmapd_robots{state="delivering"}',
      'dmapd_robots{state="charging"}', 'dmapd_robots{state="paused"}', 'dmapd_robots{state="drained"}',
      'dmapd_robots{state="missing"}', 'dmapd_robots{state="joining"}', 'dmapd_robots{state="silent"}',
      'dmapd_robots{state="fault"}', dmapd_lowest_charge_ratio, dmapd_cells_closed, dmapd_dispensers_jammed]
  GET /orders.csv:
    in order: [order, state, items, delivered, station, priority, release, started, finished, flowtime,
      deadline, late, robots, reason]
remote_outputs:
  status --json: [fleet, fleet.server, fleet.strategy, fleet.started, fleet.step, fleet.speed, fleet.paused,
    fleet.durable, fleet.trouble, fleet.open, fleet.completed, fleet.cancelled, fleet.late, fleet.flowtime_sum,
    floor, floor.step, floor.robots, floor.items, floor.closed, floor.jammed]
  order list --state all --json: ['[].id', '[].serial', '[].state', '[].reason', '[].items', '[].station',
    '[].priority', '[].robots', '[].release', '[].deadline', '[].started', '[].eta', '[].finished',
    '[].late', '[].history']
nodes:
  token_server:
    names: [scenario, strategy, dispatch, effort, seed, speed, state, lookahead, silent_after, start_timeout]
    required: []
    defaults: {scenario: '', strategy: adaptive, dispatch: fifo, effort: 1.0, seed: 0, speed: 1.0,
      state: '', lookahead: 3, silent_after: 5.0, start_timeout: 30.0}
  agent:
    names: [scenario, robots, driver, speed, hardware, delay, seed]
    required: []
    defaults:
      scenario: ''
      robots: []
      driver: mock
      speed: 1.0
      hardware: false
      delay: 0.0
      seed: 0
  order_manager:
    names: [scenario, endless, rate, seed, exit_when_done]
    required: []
    defaults: {scenario: '', endless: false, rate: 0.0, seed: 0, exit_when_done: false}
  trace_recorder:
    names: [trace, lookahead]
    required: []
    defaults: {trace: trace.json, lookahead: 3}
  visualiser:
    names: [scenario]
    required: []
    defaults: {scenario: ''}
  gateway:
    names: [scenario, host, port, token_file]
    required: []
    defaults: {scenario: '', host: 127.0.0.1, port: 8080, token_file: ''}
  mock_hardware:
    names: [scenario, speed, slow, seed]
    required: []
    defaults: {scenario: '', speed: 1.0, slow: 0.0, seed: 0}
ros:
  topics:
    /diagnostics:
      publishes: [diagnostic_msgs/msg/DiagnosticArray RELIABLE VOLATILE]
      subscribes: []
    /drained/command:
      publishes: [dmapd_fleet/msg/RobotCommand BEST_EFFORT VOLATILE]
      subscribes: [dmapd_fleet/msg/RobotCommand BEST_EFFORT VOLATILE]
    /fleet/activity:
      publishes: [dmapd_fleet/msg/Activity RELIABLE TRANSIENT_LOCAL]
      subscribes: [dmapd_fleet/msg/Activity RELIABLE TRANSIENT_LOCAL]
    /fleet/heartbeat:
      publishes: [dmapd_fleet/msg/Heartbeat BEST_EFFORT VOLATILE]
      subscribes: [dmapd_fleet/msg/Heartbeat BEST_EFFORT VOLATILE]
    /fleet/mishaps:
      publishes: [dmapd_fleet/msg/Mishap RELIABLE TRANSIENT_LOCAL]
      subscribes: [dmapd_fleet/msg/Mishap RELIABLE TRANSIENT_LOCAL]
    /fleet/reports:
      publishes: [dmapd_fleet/msg/RobotReport BEST_EFFORT VOLATILE]
      subscribes: [dmapd_fleet/msg/RobotReport BEST_EFFORT VOLATILE]
    /fleet/state:
      publishes: [dmapd_fleet/msg/FleetState RELIABLE TRANSIENT_LOCAL]
      subscribes: [dmapd_fleet/msg/FleetState RELIABLE TRANSIENT_LOCAL]
    /fleet/stock:
      publishes: [dmapd_fleet/msg/Stock RELIABLE TRANSIENT_LOCAL]
      subscribes: [dmapd_fleet/msg/Stock RELIABLE TRANSIENT_LOCAL]
    /hardware/requests:
      publishes: [dmapd_fleet/msg/HardwareRequest RELIABLE VOLATILE]
      subscribes: [dmapd_fleet/msg/HardwareRequest RELIABLE VOLATILE]
    /hardware/results:
      publishes: [dmapd_fleet/msg/HardwareResult RELIABLE VOLATILE]
      subscribes: [dmapd_fleet/msg/HardwareResult RELIABLE VOLATILE]
    /map:
      publishes: [nav_msgs/msg/OccupancyGrid RELIABLE TRANSIENT_LOCAL]
      subscribes: []
    /markers:
      publishes: [visualization_msgs/msg/MarkerArray RELIABLE TRANSIENT_LOCAL]
      subscribes: []
    /orders/additions:
      publishes: [dmapd_fleet/msg/Addition RELIABLE VOLATILE]
      subscribes: [dmapd_fleet/msg/Addition RELIABLE VOLATILE]
    /orders/new:
      publishes: [dmapd_fleet/msg/NewOrder RELIABLE VOLATILE]
      subscribes: [dmapd_fleet/msg/NewOrder RELIABLE VOLATILE]
    /orders/status:
      publishes: [dmapd_fleet/msg/OrderStatus RELIABLE VOLATILE]
      subscribes: [dmapd_fleet/msg/OrderStatus RELIABLE VOLATILE]
    /paused/command:
      publishes: [dmapd_fleet/msg/RobotCommand BEST_EFFORT VOLATILE]
      subscribes: [dmapd_fleet/msg/RobotCommand BEST_EFFORT VOLATILE]
    /r1/command:
      publishes: [dmapd_fleet/msg/RobotCommand BEST_EFFORT VOLATILE]
      subscribes: [dmapd_fleet/msg/RobotCommand BEST_EFFORT VOLATILE]
    /r2/command:
      publishes: [dmapd_fleet/msg/RobotCommand BEST_EFFORT VOLATILE]
      subscribes: [dmapd_fleet/msg/RobotCommand BEST_EFFORT VOLATILE]
    /r3/command:
      publishes: [dmapd_fleet/msg/RobotCommand BEST_EFFORT VOLATILE]
      subscribes: [dmapd_fleet/msg/RobotCommand BEST_EFFORT VOLATILE]
    /r4/command:
      publishes: [dmapd_fleet/msg/RobotCommand BEST_EFFORT VOLATILE]
      subscribes: [dmapd_fleet/msg/RobotCommand BEST_EFFORT VOLATILE]
    /r5/command:
      publishes: [dmapd_fleet/msg/RobotCommand BEST_EFFORT VOLATILE]
      subscribes: [dmapd_fleet/msg/RobotCommand BEST_EFFORT VOLATILE]
    /removed/command:
      publishes: [dmapd_fleet/msg/RobotCommand BEST_EFFORT VOLATILE]
      subscribes: [dmapd_fleet/msg/RobotCommand BEST_EFFORT VOLATILE]
    /robot_a_1_c7a022d0/command:
      publishes: [dmapd_fleet/msg/RobotCommand BEST_EFFORT VOLATILE]
      subscribes: []
  services:
    /fleet/add_robot: [dmapd_fleet/srv/AddRobot]
    /fleet/close_cells: [dmapd_fleet/srv/ChangeCells]
    /fleet/drain_robot: [dmapd_fleet/srv/ActOn]
    /fleet/open_cells: [dmapd_fleet/srv/ChangeCells]
    /fleet/pause: [dmapd_fleet/srv/ActOn]
    /fleet/remove_robot: [dmapd_fleet/srv/ActOn]
    /fleet/resume: [dmapd_fleet/srv/ActOn]
    /fleet/set_stock: [dmapd_fleet/srv/SetStock]
    /orders/add_items: [dmapd_fleet/srv/ChangeItems]
    /orders/cancel: [dmapd_fleet/srv/ActOn]
    /orders/change: [dmapd_fleet/srv/ChangeOrder]
    /orders/find: [dmapd_fleet/srv/FindOrders]
    /orders/place: [dmapd_fleet/srv/PlaceOrder]
    /orders/remove_items: [dmapd_fleet/srv/ChangeItems]
  depths: {fleet/activity: 5000, fleet/mishaps: 5000}
