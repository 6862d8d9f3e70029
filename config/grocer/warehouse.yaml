# A grocer with three modules. Juice, apples and eggs are stocked in two of them.
format: 1
modules:
  ambient: {scenario: ambient.yaml, transfer: 10}  # steps from its stations to consolidation
  chilled: {scenario: chilled.yaml, transfer: 15}
  frozen: {scenario: frozen.yaml, transfer: 20, max_wait: 40}
consolidation: {slots: 4}
orders:
  - {id: c1, release: 0, deadline: 150, items: [eggs, oats]}
  - {id: c2, release: 10, deadline: 160, items: [honey, pasta, ice-cream], additions: [{at: 22, items: [butter]}]}
  - {id: c3, release: 20, deadline: 170, items: [butter, pizza]}
  - {id: c4, release: 30, deadline: 180, items: [rice, juice, fish]}
  - {id: c5, release: 40, deadline: 190, items: [cheese, apples, soap, oats]}
  - {id: c6, release: 50, deadline: 200, items: [tea, apples], additions: [{at: 62, items: [apples]}]}
  - {id: c7, release: 60, deadline: 210, items: [coffee, soap, eggs]}
  - {id: c8, release: 70, deadline: 220, items: [spinach, cheese, pasta]}
  - {id: c9, release: 80, deadline: 230, items: [milk, butter, fish, juice]}
  - {id: c10, release: 90, deadline: 240, items: [peas, apples], additions: [{at: 102, items: [soap]}]}
  - {id: c11, release: 100, deadline: 250, items: [pizza, eggs]}
  - {id: c12, release: 110, deadline: 260, items: [eggs, berries]}
  - {id: c13, release: 120, deadline: 270, items: [eggs, fish, coffee, yoghurt]}
  - {id: c14, release: 130, deadline: 280, items: [eggs, yoghurt, ham, soap], additions: [{at: 142, items: [yoghurt]}]}
  - {id: c15, release: 140, deadline: 290, items: [eggs, apples]}
  - {id: c16, release: 150, deadline: 300, items: [pasta, rice]}
  - {id: c17, release: 160, deadline: 310, items: [spinach, apples, fish]}
  - {id: c18, release: 170, deadline: 320, items: [peas, milk, honey, coffee], additions: [{at: 182, items: [pizza]}]}
  - {id: c19, release: 180, deadline: 330, items: [yoghurt, coffee]}
  - {id: c20, release: 190, deadline: 340, items: [spinach, ham, apples, soap]}
  - {id: c21, release: 200, deadline: 350, items: [yoghurt, berries, milk]}
  - {id: c22, release: 210, deadline: 360, items: [coffee, milk, oats, rice], additions: [{at: 222, items: [spinach]}]}
  - {id: c23, release: 220, deadline: 370, items: [juice, apples, berries, spinach]}
  - {id: c24, release: 230, deadline: 380, items: [milk, soap]}
