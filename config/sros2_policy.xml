<?xml version="1.0" encoding="UTF-8"?>
<!-- An SROS2 policy with one enclave for each kind of node on a real site. For a fleet under a
     namespace, put that in every `ns`. The manual's "Secure a site" shows how to use it. -->
<policy version="0.2.0">
  <enclaves>
    <!-- Only the token server may command robots and doors. If you set rmf_namespace, put it before
         the names of Open-RMF's topics. -->
    <enclave path="/dmapd_fleet/token_server">
      <profiles>
        <profile ns="/" node="token_server">
          <topics publish="ALLOW">
            <topic>*/command</topic>
            <topic>fleet/activity</topic>
            <topic>fleet/chronicle</topic>
            <topic>fleet/faults</topic>
            <topic>fleet/heartbeat</topic>
            <topic>fleet/state</topic>
            <topic>fleet/stock</topic>
            <topic>fleet/totals</topic>
            <topic>hardware/door_commands</topic>
            <topic>hardware/lift_commands</topic>
            <topic>orders/status</topic>
            <topic>/adapter_door_requests</topic>
            <topic>/adapter_lift_requests</topic>
            <topic>/diagnostics</topic>
            <topic>/rosout</topic>
            <topic>/parameter_events</topic>
            <topic>~/_wake</topic>
          </topics>
          <topics subscribe="ALLOW">
            <topic>fleet/heartbeat</topic>
            <topic>fleet/reports</topic>
            <topic>hardware/door_reports</topic>
            <topic>hardware/lift_reports</topic>
            <topic>orders/additions</topic>
            <topic>orders/new</topic>
            <topic>/clock</topic>
            <topic>/door_states</topic>
            <topic>/door_supervisor_heartbeat</topic>
            <topic>/emergency_signal</topic>
            <topic>/fire_alarm_trigger</topic>
            <topic>/lift_states</topic>
          </topics>
          <services reply="ALLOW">
            <service>fleet/*</service>
            <service>orders/*</service>
            <service>~/*</service>
          </services>
        </profile>
      </profiles>
    </enclave>
    <!-- A warehouse's order book may ask its modules about orders, and nothing else. -->
    <enclave path="/dmapd_fleet/order_book">
      <profiles>
        <profile ns="/" node="order_book">
          <topics publish="ALLOW">
            <topic>fleet/faults</topic>
            <topic>fleet/heartbeat</topic>
            <topic>fleet/state</topic>
            <topic>fleet/stock</topic>
            <topic>fleet/totals</topic>
            <topic>orders/status</topic>
            <topic>/rosout</topic>
            <topic>/parameter_events</topic>
            <topic>~/_wake</topic>
          </topics>
          <topics subscribe="ALLOW">
            <topic>*/fleet/heartbeat</topic>
            <topic>*/fleet/state</topic>
            <topic>*/fleet/stock</topic>
            <topic>*/orders/status</topic>
            <topic>fleet/heartbeat</topic>
            <topic>orders/additions</topic>
            <topic>orders/new</topic>
            <topic>/clock</topic>
          </topics>
          <services reply="ALLOW">
            <service>fleet/*</service>
            <service>orders/*</service>
            <service>~/*</service>
          </services>
          <services request="ALLOW">
            <service>*/fleet/read_feed</service>
            <service>*/orders/*</service>
          </services>
        </profile>
      </profiles>
    </enclave>
    <!-- Only the gateway may make requests, so every request has passed its check of roles. -->
    <enclave path="/dmapd_fleet/gateway">
      <profiles>
        <profile ns="/" node="gateway">
          <topics publish="ALLOW">
            <topic>/rosout</topic>
            <topic>/parameter_events</topic>
            <topic>~/_wake</topic>
          </topics>
          <topics subscribe="ALLOW">
            <topic>fleet/faults</topic>
            <topic>fleet/heartbeat</topic>
            <topic>fleet/state</topic>
            <topic>fleet/stock</topic>
            <topic>fleet/totals</topic>
            <topic>orders/status</topic>
            <topic>/clock</topic>
          </topics>
          <services reply="ALLOW">
            <service>~/*</service>
          </services>
          <services request="ALLOW">
            <service>fleet/*</service>
            <service>orders/*</service>
          </services>
        </profile>
      </profiles>
    </enclave>
    <!-- Add any topic or action to which you have given a robot's driver another name. -->
    <enclave path="/dmapd_fleet/agent">
      <profiles>
        <profile ns="/" node="agents">
          <topics publish="ALLOW">
            <topic>*/cmd_vel</topic>
            <topic>fleet/activity</topic>
            <topic>fleet/reports</topic>
            <topic>hardware/requests</topic>
            <topic>/tf</topic>
            <topic>/tf_static</topic>
            <topic>/rosout</topic>
            <topic>/parameter_events</topic>
            <topic>~/_wake</topic>
          </topics>
          <topics subscribe="ALLOW">
            <topic>*/command</topic>
            <topic>*/odom</topic>
            <topic>*/tf</topic>
            <topic>*/tf_static</topic>
            <topic>fleet/heartbeat</topic>
            <topic>fleet/mishaps</topic>
            <topic>hardware/results</topic>
            <topic>/tf</topic>
            <topic>/tf_static</topic>
            <topic>/clock</topic>
          </topics>
          <services reply="ALLOW">
            <service>*/agent/get_type_description</service>
            <service>~/*</service>
          </services>
          <services request="ALLOW">
            <service>*/get_parameters</service>
          </services>
          <actions call="ALLOW">
            <action>*/follow_path</action>
          </actions>
        </profile>
      </profiles>
    </enclave>
    <!-- With clicks:=true, it also needs the gateway's right to request services. -->
    <enclave path="/dmapd_fleet/visualiser">
      <profiles>
        <profile ns="/" node="visualiser">
          <topics publish="ALLOW">
            <topic>fleet/map</topic>
            <topic>markers</topic>
            <topic>/tf_static</topic>
            <topic>/rosout</topic>
            <topic>/parameter_events</topic>
            <topic>~/_wake</topic>
          </topics>
          <topics subscribe="ALLOW">
            <topic>clicked_point</topic>
            <topic>fleet/state</topic>
            <topic>fleet/stock</topic>
            <topic>/clock</topic>
          </topics>
          <services reply="ALLOW">
            <service>~/*</service>
          </services>
        </profile>
      </profiles>
    </enclave>
    <!-- The recorder only listens. -->
    <enclave path="/dmapd_fleet/trace_recorder">
      <profiles>
        <profile ns="/" node="trace_recorder">
          <topics publish="ALLOW">
            <topic>/rosout</topic>
            <topic>/parameter_events</topic>
            <topic>~/_wake</topic>
          </topics>
          <topics subscribe="ALLOW">
            <topic>fleet/activity</topic>
            <topic>fleet/chronicle</topic>
            <topic>fleet/heartbeat</topic>
            <topic>orders/status</topic>
            <topic>/clock</topic>
          </topics>
          <services reply="ALLOW">
            <service>~/*</service>
          </services>
        </profile>
      </profiles>
    </enclave>
    <!-- This is for your own node that speaks for dispensers, stations, doors and lifts. Put its name in `node`. -->
    <enclave path="/dmapd_fleet/hardware">
      <profiles>
        <profile ns="/" node="hardware">
          <topics publish="ALLOW">
            <topic>hardware/door_reports</topic>
            <topic>hardware/lift_reports</topic>
            <topic>hardware/results</topic>
            <topic>/rosout</topic>
            <topic>/parameter_events</topic>
          </topics>
          <topics subscribe="ALLOW">
            <topic>hardware/door_commands</topic>
            <topic>hardware/lift_commands</topic>
            <topic>hardware/requests</topic>
            <topic>/clock</topic>
          </topics>
          <services reply="ALLOW">
            <service>~/*</service>
          </services>
        </profile>
      </profiles>
    </enclave>
  </enclaves>
</policy>
