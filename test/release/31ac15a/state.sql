-- Made from release 31ac15a by record.py. Never edit it, or make it anew.
PRAGMA application_id = 1145917508;
PRAGMA user_version = 1;
PRAGMA journal_mode = wal;
BEGIN TRANSACTION;
CREATE TABLE facts (name TEXT PRIMARY KEY, value TEXT NOT NULL) WITHOUT ROWID;
INSERT INTO "facts" VALUES('floor','{"paused":true,"closed":[[6,1],[7,1]],"jammed":[[[6,4],88]]}');
INSERT INTO "facts" VALUES('host:clock','[1700000000.0, 2.0, false, 20.0]');
INSERT INTO "facts" VALUES('now','32');
CREATE TABLE keys (key TEXT PRIMARY KEY, fingerprint TEXT NOT NULL) WITHOUT ROWID;
INSERT INTO "keys" VALUES('key:add','253dff0a1913f542');
INSERT INTO "keys" VALUES('key:add-bare-robot','a995f9b88aedafb8');
INSERT INTO "keys" VALUES('key:add-robot','1a51d34a942c784e');
INSERT INTO "keys" VALUES('key:cancel','4eb5c4532faf51f7');
INSERT INTO "keys" VALUES('key:change','1878364fda539c69');
INSERT INTO "keys" VALUES('key:clear-jam','d02448c18282b710');
INSERT INTO "keys" VALUES('key:close','50fd72d842dcf3a4');
INSERT INTO "keys" VALUES('key:drain','8f7b95c6a6bcc522');
INSERT INTO "keys" VALUES('key:lift','f2ea640594a19438');
INSERT INTO "keys" VALUES('key:open','ae85e962fbe5f50e');
INSERT INTO "keys" VALUES('key:pause','b490e53789f44708');
INSERT INTO "keys" VALUES('key:pause-fleet','3564b6ce39416f2d');
INSERT INTO "keys" VALUES('key:place','8f3b5f16a55f33a8');
INSERT INTO "keys" VALUES('key:remove','82007f6bae7058e6');
INSERT INTO "keys" VALUES('key:remove-cell','4b03b28132d808f1');
INSERT INTO "keys" VALUES('key:remove-robot','8affda6603de7727');
INSERT INTO "keys" VALUES('key:resume','ec0064effce2a367');
INSERT INTO "keys" VALUES('key:resume-fleet','61e94af31ebbe273');
INSERT INTO "keys" VALUES('key:stock','5a3d713f966a4986');
INSERT INTO "keys" VALUES('order:cancelled','18be223e0571e22b');
INSERT INTO "keys" VALUES('order:grown','8f3b5f16a55f33a8');
INSERT INTO "keys" VALUES('order:jammed','1a31d7c32d5521b2');
INSERT INTO "keys" VALUES('order:late','dc1274e98e4ce219');
INSERT INTO "keys" VALUES('order:returned','22c8bd1b17512144');
INSERT INTO "keys" VALUES('order:rush-0','16301b69e17e8fde');
INSERT INTO "keys" VALUES('order:rush-1','6d45b295faa85de5');
INSERT INTO "keys" VALUES('order:rush-10','7195b80e5ad0e0dc');
INSERT INTO "keys" VALUES('order:rush-11','449f3c7cde42fbe8');
INSERT INTO "keys" VALUES('order:rush-12','b64c0964f09032f6');
INSERT INTO "keys" VALUES('order:rush-13','20fdaa5c17138984');
INSERT INTO "keys" VALUES('order:rush-14','ee03115fc409cbf3');
INSERT INTO "keys" VALUES('order:rush-15','f9cfe23c5b7e441e');
INSERT INTO "keys" VALUES('order:rush-2','602a98b156aa2dd7');
INSERT INTO "keys" VALUES('order:rush-3','dc5325c3f1a37d3b');
INSERT INTO "keys" VALUES('order:rush-4','740f17b2e24187b7');
INSERT INTO "keys" VALUES('order:rush-5','b3aaf054ffb6cd44');
INSERT INTO "keys" VALUES('order:rush-6','041addb74b5a41c1');
INSERT INTO "keys" VALUES('order:rush-7','6ea55d3ec003f0e7');
INSERT INTO "keys" VALUES('order:rush-8','5c05e01145e05083');
INSERT INTO "keys" VALUES('order:rush-9','47661c3cd26bb41d');
INSERT INTO "keys" VALUES('order:shrunk','18bcf056c0233566');
CREATE TABLE orders (
    serial INTEGER PRIMARY KEY,
    id TEXT NOT NULL UNIQUE,
    state TEXT NOT NULL,
    archived INTEGER NOT NULL,
    late INTEGER NOT NULL,     -- these two are 0 unless the order is completed
    flowtime REAL NOT NULL,
    record TEXT NOT NULL
);
INSERT INTO "orders" VALUES(0,'late','completed',1,1,16.0,'{"id":"late","serial":0,"release":3,"station":[13,3],"any_station":false,"deadline":3,"priority":0,"state":"completed","reason":"","crew":[],"last_robot":"r5","started":4,"finished":19,"history":[[3,"placed with 1 item"],[4,"assigned to r5"],[4,"expected to miss its deadline"],[12,"r5 picked soap"],[19,"r5 delivered 1"],[19,"completed"]],"items":[["soap",[10,6],0,"delivered","r5"]]}');
INSERT INTO "orders" VALUES(1,'returned','completed',1,0,19.0,'{"id":"returned","serial":1,"release":3,"station":[13,4],"any_station":false,"deadline":null,"priority":0,"state":"completed","reason":"","crew":[],"last_robot":"r2","started":4,"finished":22,"history":[[3,"placed with 2 items"],[4,"assigned to r2"],[8,"r2 picked tea"],[8,"1 item removed"],[16,"r2 picked rice"],[22,"r2 delivered 2"],[22,"completed"]],"items":[["tea",[3,2],0,"returned","r2"],["rice",[10,2],0,"delivered","r2"]]}');
INSERT INTO "orders" VALUES(2,'cancelled','cancelled',1,0,0.0,'{"id":"cancelled","serial":2,"release":3,"station":[13,4],"any_station":true,"deadline":null,"priority":0,"state":"cancelled","reason":"","crew":[],"last_robot":"","started":null,"finished":3,"history":[[3,"placed with 1 item"],[3,"cancelled"]],"items":[["rice",[10,2],0,"removed",""]]}');
INSERT INTO "orders" VALUES(3,'jammed','waiting',0,0,0.0,'{"id":"jammed","serial":3,"release":22,"station":[0,4],"any_station":false,"deadline":null,"priority":0,"state":"waiting","reason":"salt cannot be had: [6, 4] is jammed","crew":[],"last_robot":"r5","started":23,"finished":null,"history":[[22,"placed with 1 item"],[23,"assigned to r5"],[28,"the dispenser at [6, 4] is jammed"]],"items":[["salt",[6,4],0,"waiting",""]]}');
INSERT INTO "orders" VALUES(4,'grown','picking',0,0,0.0,'{"id":"grown","serial":4,"release":22,"station":[0,4],"any_station":false,"deadline":null,"priority":2,"state":"picking","reason":"","crew":["r1"],"last_robot":"r1","started":23,"finished":null,"history":[[22,"placed with 2 items"],[23,"assigned to r1"],[26,"2 items added"],[26,"deadline lifted"],[28,"r1 picked tea"]],"items":[["tea",[3,2],0,"on_board","r1"],["",[5,3],0,"assigned","r1"],["rice",[10,2],1,"assigned","r1"],["",[8,3],1,"assigned","r1"]]}');
INSERT INTO "orders" VALUES(5,'shrunk','waiting',0,0,0.0,'{"id":"shrunk","serial":5,"release":26,"station":[13,4],"any_station":false,"deadline":250.5,"priority":-3,"state":"waiting","reason":"waiting for a robot","crew":[],"last_robot":"","started":null,"finished":null,"history":[[26,"placed with 3 items"],[26,"1 item removed"],[26,"deadline 250.5"],[26,"priority -3"],[26,"station [13, 4]"]],"items":[["th\u00e9 007",[11,4],0,"waiting",""],["",[9,7],0,"removed",""],["soap",[10,6],0,"waiting",""]]}');
INSERT INTO "orders" VALUES(6,'rush-0','waiting',0,0,0.0,'{"id":"rush-0","serial":6,"release":26,"station":[0,4],"any_station":false,"deadline":400,"priority":0,"state":"waiting","reason":"waiting for a robot","crew":[],"last_robot":"","started":null,"finished":null,"history":[[26,"placed with 3 items"]],"items":[["tea",[3,2],0,"waiting",""],["rice",[10,2],0,"waiting",""],["soap",[3,6],0,"waiting",""]]}');
INSERT INTO "orders" VALUES(7,'rush-1','delivering',0,0,0.0,'{"id":"rush-1","serial":7,"release":26,"station":[13,4],"any_station":false,"deadline":401,"priority":1,"state":"delivering","reason":"","crew":["r2"],"last_robot":"r2","started":27,"finished":null,"history":[[26,"placed with 1 item"],[27,"assigned to r2"],[30,"r2 picked rice"]],"items":[["rice",[10,2],0,"on_board","r2"]]}');
INSERT INTO "orders" VALUES(8,'rush-2','waiting',0,0,0.0,'{"id":"rush-2","serial":8,"release":26,"station":[13,4],"any_station":true,"deadline":402,"priority":0,"state":"waiting","reason":"waiting for a robot","crew":[],"last_robot":"","started":null,"finished":null,"history":[[26,"placed with 3 items"]],"items":[["soap",[10,6],0,"waiting",""],["",[8,5],0,"waiting",""],["tea",[3,2],0,"waiting",""]]}');
INSERT INTO "orders" VALUES(9,'rush-3','waiting',0,0,0.0,'{"id":"rush-3","serial":9,"release":26,"station":[0,4],"any_station":false,"deadline":403,"priority":1,"state":"waiting","reason":"waiting for a robot","crew":[],"last_robot":"","started":null,"finished":null,"history":[[26,"placed with 2 items"]],"items":[["tea",[3,2],0,"waiting",""],["tea",[3,2],0,"waiting",""]]}');
INSERT INTO "orders" VALUES(10,'rush-4','waiting',0,0,0.0,'{"id":"rush-4","serial":10,"release":26,"station":[13,4],"any_station":false,"deadline":404,"priority":0,"state":"waiting","reason":"waiting for a robot","crew":[],"last_robot":"","started":null,"finished":null,"history":[[26,"placed with 3 items"]],"items":[["tea",[3,2],0,"waiting",""],["rice",[10,2],0,"waiting",""],["soap",[10,6],0,"waiting",""]]}');
INSERT INTO "orders" VALUES(11,'rush-5','picking',0,0,0.0,'{"id":"rush-5","serial":11,"release":26,"station":[13,4],"any_station":true,"deadline":405,"priority":1,"state":"picking","reason":"","crew":["r4"],"last_robot":"r4","started":27,"finished":null,"history":[[26,"placed with 1 item"],[27,"assigned to r4"]],"items":[["rice",[10,2],0,"assigned","r4"]]}');
INSERT INTO "orders" VALUES(12,'rush-6','picking',0,0,0.0,'{"id":"rush-6","serial":12,"release":26,"station":[0,4],"any_station":false,"deadline":406,"priority":0,"state":"picking","reason":"","crew":["added"],"last_robot":"added","started":27,"finished":null,"history":[[26,"placed with 3 items"],[27,"assigned to added"],[32,"added picked [8, 5]"],[32,"1 item removed"]],"items":[["soap",[3,6],0,"assigned","added"],["",[8,5],0,"returning","added"],["tea",[3,2],0,"assigned","added"]]}');
INSERT INTO "orders" VALUES(13,'rush-7','waiting',0,0,0.0,'{"id":"rush-7","serial":13,"release":26,"station":[13,4],"any_station":false,"deadline":407,"priority":1,"state":"waiting","reason":"waiting for a robot","crew":[],"last_robot":"","started":null,"finished":null,"history":[[26,"placed with 2 items"]],"items":[["tea",[3,2],0,"waiting",""],["tea",[3,2],0,"waiting",""]]}');
INSERT INTO "orders" VALUES(14,'rush-8','waiting',0,0,0.0,'{"id":"rush-8","serial":14,"release":26,"station":[13,4],"any_station":true,"deadline":408,"priority":0,"state":"waiting","reason":"waiting for a robot","crew":[],"last_robot":"","started":null,"finished":null,"history":[[26,"placed with 3 items"]],"items":[["tea",[3,2],0,"waiting",""],["rice",[10,2],0,"waiting",""],["soap",[10,6],0,"waiting",""]]}');
INSERT INTO "orders" VALUES(15,'rush-9','waiting',0,0,0.0,'{"id":"rush-9","serial":15,"release":26,"station":[0,4],"any_station":false,"deadline":409,"priority":1,"state":"waiting","reason":"waiting for a robot","crew":[],"last_robot":"","started":null,"finished":null,"history":[[26,"placed with 1 item"]],"items":[["rice",[10,2],0,"waiting",""]]}');
INSERT INTO "orders" VALUES(16,'rush-10','waiting',0,0,0.0,'{"id":"rush-10","serial":16,"release":26,"station":[13,4],"any_station":false,"deadline":410,"priority":0,"state":"waiting","reason":"waiting for a robot","crew":[],"last_robot":"","started":null,"finished":null,"history":[[26,"placed with 3 items"]],"items":[["soap",[10,6],0,"waiting",""],["",[8,5],0,"waiting",""],["tea",[3,2],0,"waiting",""]]}');
INSERT INTO "orders" VALUES(17,'rush-11','picking',0,0,0.0,'{"id":"rush-11","serial":17,"release":26,"station":[0,4],"any_station":true,"deadline":411,"priority":1,"state":"picking","reason":"","crew":["r5"],"last_robot":"r5","started":28,"finished":null,"history":[[26,"placed with 2 items"],[28,"assigned to r5"]],"items":[["tea",[3,2],0,"assigned","r5"],["tea",[3,2],0,"assigned","r5"]]}');
INSERT INTO "orders" VALUES(18,'rush-12','waiting',0,0,0.0,'{"id":"rush-12","serial":18,"release":26,"station":[0,4],"any_station":false,"deadline":412,"priority":0,"state":"waiting","reason":"waiting for a robot","crew":[],"last_robot":"","started":null,"finished":null,"history":[[26,"placed with 3 items"]],"items":[["tea",[3,2],0,"waiting",""],["rice",[10,2],0,"waiting",""],["soap",[3,6],0,"waiting",""]]}');
INSERT INTO "orders" VALUES(19,'rush-13','waiting',0,0,0.0,'{"id":"rush-13","serial":19,"release":26,"station":[13,4],"any_station":false,"deadline":413,"priority":1,"state":"waiting","reason":"waiting for a robot","crew":[],"last_robot":"","started":null,"finished":null,"history":[[26,"placed with 1 item"]],"items":[["rice",[10,2],0,"waiting",""]]}');
INSERT INTO "orders" VALUES(20,'rush-14','waiting',0,0,0.0,'{"id":"rush-14","serial":20,"release":26,"station":[13,4],"any_station":true,"deadline":414,"priority":0,"state":"waiting","reason":"waiting for a robot","crew":[],"last_robot":"","started":null,"finished":null,"history":[[26,"placed with 3 items"]],"items":[["soap",[10,6],0,"waiting",""],["",[8,5],0,"waiting",""],["tea",[3,2],0,"waiting",""]]}');
INSERT INTO "orders" VALUES(21,'rush-15','picking',0,0,0.0,'{"id":"rush-15","serial":21,"release":26,"station":[0,4],"any_station":false,"deadline":415,"priority":1,"state":"picking","reason":"","crew":["r3"],"last_robot":"r3","started":27,"finished":null,"history":[[26,"placed with 2 items"],[27,"assigned to r3"]],"items":[["tea",[3,2],0,"assigned","r3"],["tea",[3,2],0,"assigned","r3"]]}');
CREATE TABLE robots (id TEXT PRIMARY KEY, record TEXT);
INSERT INTO "robots" VALUES('r1','{"cell":[7,2],"charge":0.992,"paused":false,"draining":false,"epoch":1798191868169495,"number":11,"confirmed":9,"order":"grown","load":[0],"picking":null,"spec":{"id":"r1","start":[1,0],"reserve":false,"speed":1.0,"capacity":null,"radius":null},"outstanding":[[10,"move",[8,2],"","",[],[]],[11,"move",[9,2],"","",[],[]]]}');
INSERT INTO "robots" VALUES('r2','{"cell":[10,4],"charge":0.978,"paused":false,"draining":false,"epoch":1798191868169495,"number":30,"confirmed":26,"order":"rush-1","load":[0],"picking":null,"spec":{"id":"r2","start":[4,0],"reserve":false,"speed":1.0,"capacity":null,"radius":null},"outstanding":[[27,"move",[11,4],"","",[],[]],[28,"move",[12,4],"","",[],[]],[29,"move",[13,4],"","",[],[]],[30,"deliver",[13,4],"rush-1","",["rush-1/0"],[]]]}');
INSERT INTO "robots" VALUES('r3','{"cell":[3,0],"charge":0.995,"paused":false,"draining":false,"epoch":1798191868169495,"number":6,"confirmed":5,"order":"","load":[],"picking":null,"spec":{"id":"r3","start":[8,0],"reserve":false,"speed":1.0,"capacity":null,"radius":null},"outstanding":[[6,"move",[3,1],"","",[],[]]]}');
INSERT INTO "robots" VALUES('r4','{"cell":[10,2],"charge":0.996,"paused":false,"draining":false,"epoch":1798191868169495,"number":5,"confirmed":4,"order":"rush-5","load":[],"picking":0,"spec":{"id":"r4","start":[12,0],"reserve":false,"speed":1.0,"capacity":null,"radius":null},"outstanding":[[5,"pick",[10,2],"rush-5","rice",["rush-5/0"],[]]]}');
INSERT INTO "robots" VALUES('r5','{"cell":[4,2],"charge":0.975,"paused":false,"draining":false,"epoch":1798191868169495,"number":30,"confirmed":28,"order":"rush-11","load":[],"picking":0,"spec":{"id":"r5","start":[5,8],"reserve":false,"speed":1.0,"capacity":null,"radius":null},"outstanding":[[29,"move",[3,2],"","",[],[]],[30,"pick",[3,2],"rush-11","tea",["rush-11/0"],[]]]}');
INSERT INTO "robots" VALUES('paused','{"cell":[0,8],"charge":1.0,"paused":true,"draining":false,"epoch":1798191868169496,"number":0,"confirmed":0,"order":"","load":[],"picking":null,"spec":{"id":"paused","start":[0,8],"reserve":false,"speed":1.0,"capacity":null,"radius":null},"outstanding":[]}');
INSERT INTO "robots" VALUES('drained','{"cell":[2,8],"charge":1.0,"paused":false,"draining":true,"epoch":1798191868169495,"number":0,"confirmed":0,"order":"","load":[],"picking":null,"spec":{"id":"drained","start":[2,8],"reserve":false,"speed":1.0,"capacity":null,"radius":null},"outstanding":[]}');
INSERT INTO "robots" VALUES('removed',NULL);
INSERT INTO "robots" VALUES('added','{"cell":[8,5],"charge":0.9220000000000002,"paused":false,"draining":false,"epoch":1798191868169495,"number":12,"confirmed":9,"order":"rush-6","load":[1],"picking":null,"spec":{"id":"added","start":[11,8],"reserve":true,"speed":0.5,"capacity":4,"radius":0.3},"outstanding":[[10,"move",[7,5],"","",[],[]],[11,"move",[6,5],"","",[],[]],[12,"move",[5,5],"","",[],[]]]}');
INSERT INTO "robots" VALUES('expected','{"cell":null,"charge":1.0,"paused":false,"draining":false,"epoch":0,"number":0,"confirmed":0,"order":"","load":[],"picking":null,"spec":{"id":"expected","start":null,"reserve":false,"speed":1.0,"capacity":null,"radius":null},"outstanding":[]}');
CREATE TABLE stock (sku TEXT, x INTEGER, y INTEGER, quantity INTEGER, PRIMARY KEY (sku, x, y));
INSERT INTO "stock" VALUES('thé 007',11,4,9);
INSERT INTO "stock" VALUES('soap',10,6,29);
INSERT INTO "stock" VALUES('tea',3,2,48);
CREATE TABLE totals (completed INTEGER, cancelled INTEGER, late INTEGER, flowtime REAL);
INSERT INTO "totals" VALUES(2,1,1,35.0);
CREATE INDEX orders_by_state ON orders (state, serial);
CREATE INDEX orders_in_hand ON orders (serial) WHERE NOT archived;
CREATE TRIGGER count_new AFTER INSERT ON orders BEGIN
    UPDATE totals SET
        completed = completed + (new.state = 'completed'),
        cancelled = cancelled + (new.state = 'cancelled'),
        late = late + new.late,
        flowtime = flowtime + new.flowtime;
END;
CREATE TRIGGER count_changed AFTER UPDATE ON orders BEGIN
    UPDATE totals SET
        completed = completed + (new.state = 'completed') - (old.state = 'completed'),
        cancelled = cancelled + (new.state = 'cancelled') - (old.state = 'cancelled'),
        late = late + new.late - old.late,
        flowtime = flowtime + new.flowtime - old.flowtime;
END;
COMMIT;
