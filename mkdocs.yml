site_name: dmapd_fleet
site_dir: build/manual
use_directory_urls: false
exclude_docs: "*.py*"
strict: true
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false
  features: [content.code.copy, navigation.sections]

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true}

nav:
  - index.md
  - Getting started:
      - getting-started/install.md
      - getting-started/demo.md
  - Concepts:
      - concepts/orders.md
      - concepts/strategies.md
      - concepts/routing.md
      - concepts/lane-graphs.md
      - concepts/charging.md
      - concepts/architecture.md
      - concepts/glossary.md
  - How-to guides:
      - guides/size-a-fleet.md
      - guides/use-a-layout.md
      - guides/edit-a-site.md
      - guides/set-floor-rules.md
      - guides/launch-a-site.md
      - guides/connect-nav2.md
      - guides/connect-vda5050.md
      - guides/connect-a-robot.md
      - guides/connect-doors.md
      - guides/gazebo.md
      - guides/connect-a-shop.md
      - guides/run-a-shift.md
      - guides/run-a-warehouse.md
      - guides/secure-a-site.md
      - guides/back-up.md
      - guides/add-a-standby.md
      - guides/run-as-a-service.md
      - guides/write-a-strategy.md
      - guides/compare-strategies.md
      - guides/play-the-league.md
      - guides/reproduce-the-paper.md
  - Reference:
      - reference/cli.md
      - reference/scenario.md
      - reference/warehouse.md
      - reference/layouts.md
      - reference/sheets.md
      - reference/trace.md
      - reference/results.md
      - reference/parameters.md
      - reference/driver-options.md
      - reference/ros.md
      - reference/topics.md
      - reference/messages.md
      - reference/http-conventions.md
      - reference/http.md
      - reference/feed.md
      - reference/faults.md
      - reference/python.md
      - reference/benchmark-inputs.md
  - benchmarks.md
