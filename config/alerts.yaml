# Alert rules for Prometheus. They expect the gateways to be scraped by a job named dmapd_fleet.
groups:
  - name: dmapd_fleet
    rules:
      - alert: FleetGatewayDown
        expr: up{job="dmapd_fleet"} == 0
        for: 1m
        labels: {severity: critical}
        annotations: {summary: "The gateway does not answer, or refuses the token of Prometheus."}
      - alert: FleetHasNoLeader
        expr: dmapd_up == 0
        for: 30s
        labels: {severity: critical}
        annotations: {summary: "No token server leads, so the robots stand still."}
      - alert: FleetAlarm
        expr: dmapd_alarm == 1
        labels: {severity: critical}
        annotations: {summary: "The fire alarm is on, and no robot works until a person ends it."}
      - alert: FleetRobotInTheWay
        # Robots are listed while they leave, so they get some time.
        expr: dmapd_faults{kind="obstruction"} > 0
        for: 1m
        labels: {severity: critical}
        annotations: {summary: "The alarm is on, and a robot is still in an exit or a doorway."}
      - alert: FleetDoorAtFault
        expr: dmapd_door_fault == 1
        for: 1m
        labels: {severity: warning}
        annotations: {summary: "The door {{ $labels.door }} does not open for the robots."}
      - alert: FleetLiftAtFault
        expr: dmapd_lift_fault == 1
        for: 1m
        labels: {severity: warning}
        annotations: {summary: "The lift {{ $labels.lift }} does not come for the robots."}
      - alert: FleetCannotStore
        expr: dmapd_store_failing == 1
        for: 30s
        labels: {severity: critical}
        annotations: {summary: "The fleet cannot store its state, and refuses new orders."}
      - alert: FleetLostItsStandby
        # A site that has never had a standby does not get this alert.
        expr: dmapd_standbys == 0 and max_over_time(dmapd_standbys[7d]) > 0
        for: 5m
        labels: {severity: warning}
        annotations: {summary: "No standby would take over from the token server."}
      - alert: FleetLeaderKeepsChanging
        expr: changes(dmapd_leader_term[15m]) >= 3
        labels: {severity: warning}
        annotations: {summary: "The token server keeps being restarted or replaced."}
      - alert: FleetNeedsAPerson
        expr: dmapd_faults{kind=~"server|restore|module|overdue|question|unload|robot|charger|jam"} > 0
        for: 5m
        labels: {severity: warning}
        annotations: {summary: "A fault of the kind {{ $labels.kind }} has been open for five minutes."}
      - alert: FleetCompletesNothing
        expr: >-
          min_over_time(dmapd_orders_open[30m]) > 0 and dmapd_paused == 0 and dmapd_alarm == 0
          and increase(dmapd_orders_completed_total[30m]) == 0
        for: 5m
        labels: {severity: warning}
        annotations: {summary: "Orders are open, but none has been completed for half an hour."}
      - alert: FleetOrdersLate
        expr: dmapd_orders_open_late > 0
        for: 10m
        labels: {severity: warning}
        annotations: {summary: "Open orders have missed their deadlines, or are expected to."}
      - alert: FleetOutOfStock
        expr: dmapd_stock_items == 0
        for: 5m
        labels: {severity: warning}
        annotations: {summary: "{{ $labels.sku }} has run out."}
      - alert: FleetBatteryLow
        expr: dmapd_lowest_charge_ratio < 0.05
        for: 5m
        labels: {severity: warning}
        annotations: {summary: "A robot's battery is nearly flat."}
      - alert: FleetWebhookBehind
        expr: dmapd_webhook_lag_seconds > 300
        labels: {severity: warning}
        annotations: {summary: "The webhook {{ $labels.webhook }} is over five minutes behind."}
