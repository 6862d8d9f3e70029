# What `driver: nav2` needs of Nav2's controller server, on Jazzy or Kilted. See docs/nav2.md.
#
# Add the three plugins to your robot's own Nav2 parameters, beside those that it has. Or run a
# controller server on this file alone, here for the robot r1:
#
#     ros2 run nav2_controller controller_server --ros-args --params-file nav2.yaml \
#         -r __ns:=/r1 -r /tf:=/r1/tf -r /tf_static:=/r1/tf_static -r /scan:=/r1/scan
#     ros2 lifecycle set /r1/controller_server configure
#     ros2 lifecycle set /r1/controller_server activate
#
# The figures suit a differential base of radius 0.35 m in cells of 1 m, which drives at 0.5 m/s and
# brakes at 0.5 m/s². Its slack, half a cell less its radius, is 0.15 m.

/**/controller_server:
  ros__parameters:
    controller_frequency: 20.0
    failure_tolerance: 0.3          # Seconds. With -1 Nav2 waits in silence, and no reason is given
    min_x_velocity_threshold: 0.001
    min_theta_velocity_threshold: 0.001
    odom_topic: odom                # Its twist must be filled in: turns speed up from it
    # enable_stamped_cmd_vel: true  # As your base wants. Jazzy: false. Kilted: true

    controller_plugins: [FollowLane]
    goal_checker_plugins: [lane_goal_checker]
    progress_checker_plugins: [lane_progress_checker]

    lane_goal_checker:
      plugin: nav2_controller::SimpleGoalChecker
      xy_goal_tolerance: 0.03       # Under half the slack, or the last cell is never reported
      yaw_goal_tolerance: 3.15      # Any heading: the next lane sets it
      stateful: true

    lane_progress_checker:
      plugin: nav2_controller::SimpleProgressChecker
      required_movement_radius: 0.1
      movement_time_allowance: 10.0 # Longer than half a turn on the spot takes

    FollowLane:
      # It stops for an obstacle. DWB and MPPI would steer round it, into cells that others hold.
      plugin: nav2_regulated_pure_pursuit_controller::RegulatedPurePursuitController
      desired_linear_vel: 0.5       # At most the robot's `speed` in the fleet, in metres a second
      transform_tolerance: 0.2

      # Keeping to the lane. It turns on the spot, and sets off only when it faces along the lane.
      # It then strays by about a third of lookahead_dist times rotate_to_heading_min_angle.
      lookahead_dist: 0.6
      use_velocity_scaled_lookahead_dist: false
      use_rotate_to_heading: true
      rotate_to_heading_min_angle: 0.25
      rotate_to_heading_angular_vel: 1.0
      max_angular_accel: 2.0
      allow_reversing: false
      interpolate_curvature_after_goal: false # If true, a robot that misses the end drives on

      # Stopping at the lane's end. It slows over this distance, which must be at least
      # desired_linear_vel² / deceleration, and less than half the costmap's width.
      approach_velocity_scaling_dist: 0.5
      min_approach_linear_velocity: 0.08

      # Stopping for obstacles. It looks this many seconds ahead, and no further than
      # lookahead_dist. Both must leave the base room to brake.
      use_collision_detection: true
      max_allowed_time_to_collision_up_to_carrot: 1.2

      # Shelves and other robots are always near a lane, and are no reason to crawl.
      use_cost_regulated_linear_velocity_scaling: false
      use_regulated_linear_velocity_scaling: true
      regulated_linear_scaling_min_radius: 0.9
      regulated_linear_scaling_min_speed: 0.25

# Keep your own costmap if you have one. Its footprint must fit in the robot's `radius`.
/**/local_costmap:
  ros__parameters:
    global_frame: odom
    robot_base_frame: base_link
    robot_radius: 0.35
    rolling_window: true
    width: 3
    height: 3
    resolution: 0.05
    update_frequency: 10.0
    publish_frequency: 1.0
    plugins: [obstacle_layer, inflation_layer]
    obstacle_layer:
      plugin: nav2_costmap_2d::ObstacleLayer
      observation_sources: scan
      scan:
        topic: /scan                # Under a namespace, such as /r1/scan
        data_type: LaserScan
        marking: true
        clearing: true
        inf_is_valid: true          # Or an obstacle that has left an open floor is never cleared
        max_obstacle_height: 2.0
        expected_update_rate: 1.0   # Seconds. Without scans for this long, the robot stops
    inflation_layer:
      plugin: nav2_costmap_2d::InflationLayer
      inflation_radius: 0.4
      cost_scaling_factor: 3.0
