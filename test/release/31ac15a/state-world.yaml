# Made from release 31ac15a by record.py. Never edit it, or make it anew.
now: 32
clock: '[1700000000.0, 2.0, false, 20.0]'
robots:
  r1:
    cell: [7, 2]
    epoch: 1798191868169495
    done: 9
    paused: false
    sequence: 38
    pending:
    - - 10
      - move
      - [8, 2]
      - ''
      - ''
      - []
      - []
    - - 11
      - move
      - [9, 2]
      - ''
      - ''
      - []
      - []
  r2:
    cell: [10, 4]
    epoch: 1798191868169495
    done: 26
    paused: false
    sequence: 38
    pending:
    - - 27
      - move
      - [11, 4]
      - ''
      - ''
      - []
      - []
    - - 28
      - move
      - [12, 4]
      - ''
      - ''
      - []
      - []
    - - 29
      - move
      - [13, 4]
      - ''
      - ''
      - []
      - []
    - - 30
      - deliver
      - [13, 4]
      - rush-1
      - ''
      - [rush-1/0]
      - []
  r3:
    cell: [3, 0]
    epoch: 1798191868169495
    done: 5
    paused: false
    sequence: 38
    pending:
    - - 6
      - move
      - [3, 1]
      - ''
      - ''
      - []
      - []
  r4:
    cell: [10, 2]
    epoch: 1798191868169495
    done: 4
    paused: false
    sequence: 38
    pending:
    - - 5
      - pick
      - [10, 2]
      - rush-5
      - rice
      - [rush-5/0]
      - []
  r5:
    cell: [4, 2]
    epoch: 1798191868169495
    done: 28
    paused: false
    sequence: 38
    pending:
    - - 29
      - move
      - [3, 2]
      - ''
      - ''
      - []
      - []
    - - 30
      - pick
      - [3, 2]
      - rush-11
      - tea
      - [rush-11/0]
      - []
  paused:
    cell: [0, 8]
    epoch: 1798191868169496
    done: 0
    paused: true
    sequence: 38
    pending: []
  drained:
    cell: [2, 8]
    epoch: 1798191868169495
    done: 0
    paused: false
    sequence: 38
    pending: []
  added:
    cell: [8, 5]
    epoch: 1798191868169495
    done: 9
    paused: false
    sequence: 35
    pending:
    - - 10
      - move
      - [7, 5]
      - ''
      - ''
      - []
      - []
    - - 11
      - move
      - [6, 5]
      - ''
      - ''
      - []
      - []
    - - 12
      - move
      - [5, 5]
      - ''
      - ''
      - []
      - []
pick: [returned/0, late/0, returned/1, grown/0, rush-1/0, rush-6/1]
deliver: [late/0, returned/0, returned/1]
