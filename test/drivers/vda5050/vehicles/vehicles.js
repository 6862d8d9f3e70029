// Runs vda-5050-lib's virtual vehicles. Each line of input is a JSON command, answered with "ok".
const readline = require("readline");
const { AgvController, VirtualAgvAdapter } = require("vda-5050-lib");

const brokerUrl = process.argv[2];
const vehicles = new Map();

// The library throws this at an order that arrives while a vehicle shuts down for its reboot.
process.on("uncaughtException", (error) => {
  if (error.message !== "Client is not started") throw error;
});

const commands = {
  async start({ serial, x, y, speed, charge = 100, mapId = "hall", period = 100, lapse = 10 }) {
    let adapter;
    class Adapter extends VirtualAgvAdapter {
      constructor(...parameters) {
        super(...parameters);
        adapter = this;
      }

      // The library's vehicle holds one load. This one holds one for each load handling device.
      executeAction(context) {
        const lhd = context.action.actionParameters?.find(({ key }) => key === "lhd")?.value;
        if (lhd) {
          this.loads = { ...this.loads, [this.lhd]: this.vehicleState.currentLoad };
          [this.lhd, this._vehicleState.currentLoad] = [lhd, this.loads[lhd]];
        }
        super.executeAction(context);
      }

      _loadAdded() {
        return this.withOtherLoads(super._loadAdded().loads);
      }

      _loadRemoved() {
        return this.withOtherLoads(super._loadRemoved().loads);
      }

      withOtherLoads([load]) {
        const all = Object.entries({ ...this.loads, [this.lhd]: load }).filter(([, each]) => each);
        return { loads: all.map(([lhd, each]) => ({ ...each, loadPosition: this.lhd && lhd })) };
      }

      // Short steps and a barrier let a test catch it between cells, however busy the computer.
      _advanceTraverse(seconds) {
        const blocked = this.vehicleState.position.x > (this.barrier ?? Infinity);
        super._advanceTraverse(blocked ? 0 : Math.min(seconds, 0.3));
      }
    }
    const controller = new AgvController(
      { manufacturer: "acme", serialNumber: serial },
      { interfaceName: "uagv", vdaVersion: "2.0.0", transport: { brokerUrl, reconnectPeriod: 200 } },
      { agvAdapterType: Adapter, publishStateInterval: period, publishVisualizationInterval: 0 },
      {
        initialPosition: { mapId, x, y, theta: 0, lastNodeId: "" },
        initialBatteryCharge: charge,
        vehicleSpeed: speed / lapse,
        timeLapse: lapse,
        tickRate: 50,
      },
    );
    await controller.start();
    vehicles.set(serial, { controller, adapter, speed });
  },

  // It comes back where it stopped, knowing nothing of its order.
  async reboot({ serial }) {
    const { controller, adapter, speed } = vehicles.get(serial);
    await controller.stop();
    await commands.start({ serial, speed, ...adapter.vehicleState.position });
  },

  block({ serial, x }) {
    vehicles.get(serial).adapter.barrier = x;
  },

  push({ serial, x, y }) {
    const { controller, adapter } = vehicles.get(serial);
    const position = { ...Object.assign(adapter.vehicleState.position, { x, y }) };
    delete position.lastNodeId;
    controller.updateAgvPositionVelocity(position, undefined, true);
  },

  // Somebody lifts its load off.
  unload({ serial, notices }) {
    const { controller, adapter } = vehicles.get(serial);
    const state = adapter._loadRemoved();
    if (notices) controller.updatePartialState(state, true);
  },

  set({ serial, state }) {
    vehicles.get(serial).controller.updatePartialState(state, true);
  },
};

(async () => {
  for await (const line of readline.createInterface({ input: process.stdin })) {
    const command = JSON.parse(line);
    await commands[command.do](command);
    console.log("ok");
  }
  process.exit(0);
})();
