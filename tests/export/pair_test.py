"""Drives two exported cores with cocotbext-axi, knowing of them only what their C header says."""

import random
import re
from pathlib import Path

import cocotb
from cocotb.clock import Clock
from cocotb.runner import check_results_file, get_runner
from cocotb.triggers import ClockCycles, RisingEdge
from cocotbext.axi import AxiLiteBus, AxiLiteMaster, AxiStreamBus, AxiStreamFrame, AxiStreamSink, AxiStreamSource

HERE = Path(__file__).resolve().parent
MACROS = {
    name.lower(): int(value, 16)
    for name, value in re.findall(r"#define LEFT_(\w+) 0x(\w+)u", (HERE / "rtl/left_registers.h").read_text())
}
SETTINGS = {"last_slot": 1, "period_clocks": 8, "data_clocks": 90, "max_bytes": 12}
FRAME_CLOCKS = 2 * (3 * 8 + 90 + 16)
PACKETS = 20


def pauses():
    while True:
        yield random.random() < 0.3


class Node:
    def __init__(self, dut, core):
        self.core, self.clock = core, dut.aclk
        core.phy_tx_done.value = 0
        clocking = (dut.aclk, dut.aresetn, False)
        self.lite = AxiLiteMaster(AxiLiteBus.from_prefix(core, "s_axi"), *clocking)
        self.send, self.from_air = (AxiStreamSource(AxiStreamBus.from_prefix(core, name), *clocking) for name in ("s_axis", "s_axis_phy"))
        self.receive, self.to_air = (AxiStreamSink(AxiStreamBus.from_prefix(core, name), *clocking) for name in ("m_axis", "m_axis_phy"))
        writes, reads = self.lite.write_if, self.lite.read_if
        self.channels = (self.send, self.from_air, self.receive, self.to_air, writes.aw_channel, writes.w_channel, writes.b_channel, reads.ar_channel, reads.r_channel)
        for channel in self.channels:
            channel.set_pause_generator(pauses())

    async def read(self, name):
        return await self.lite.read_dword(MACROS[f"{name}_offset"])

    async def write(self, name, value):
        await self.lite.write_dword(MACROS[f"{name}_offset"], value)

    async def be_the_phy(self, other):
        while True:
            frame = await self.to_air.recv()
            assert frame.tuser == len(frame.tdata) and self.core.tx_en.value == 1
            self.core.phy_tx_done.value = 1
            await RisingEdge(self.clock)
            self.core.phy_tx_done.value = 0
            await other.from_air.send(AxiStreamFrame(frame.tdata, tuser=1))


async def keep_time(dut, nodes):
    while True:
        for level, clocks in ((1, 4), (0, FRAME_CLOCKS - 4)):
            dut.pulse.value = level
            for node in nodes:
                node.core.entropy.value = random.getrandbits(32)
            await ClockCycles(dut.aclk, clocks)


@cocotb.test(timeout_time=1, timeout_unit="ms")
async def two_cores_find_slots_and_pass_packets(dut):
    dut.aresetn.value = 0
    cocotb.start_soon(Clock(dut.aclk, 10, "ns").start())
    nodes = left, right = Node(dut, dut.left), Node(dut, dut.right)
    cocotb.start_soon(keep_time(dut, nodes))
    await ClockCycles(dut.aclk, 4)
    dut.aresetn.value = 1

    assert await left.read("identity") == MACROS["identity_value"]
    assert (await left.read("last_slot"), await right.read("last_slot")) == (MACROS["last_slot_reset"], 8)
    await left.write("entropy", 0x11223344)
    reading = cocotb.start_soon(left.read("version"))
    await left.lite.write_byte(MACROS["entropy_offset"] + 3, 0xAA)
    assert (await left.read("entropy"), await reading) == (0xAA223344, 1)

    for node, other in ((left, right), (right, left)):
        cocotb.start_soon(node.be_the_phy(other))
        for name, value in {**SETTINGS, "apply": 1, "enable": 1}.items():
            await node.write(name, value)
    held = MACROS["status_holding_mask"] | MACROS["status_held_slot_mask"]
    while {await node.read("status") & held for node in nodes} != {0x1000, 0x1001}:
        pass

    await right.write("interrupt_enable", MACROS["interrupt_status_received_mask"])
    assert right.core.irq.value == 0
    payloads = {node: [random.randbytes(random.randint(1, 12)) for _ in range(PACKETS)] for node in nodes}
    for node in nodes:
        for payload in [bytes(13), *payloads[node]]:
            await node.send.send(AxiStreamFrame(payload, tuser=len(payload) | random.randrange(4) << 12))
    for node, other in ((left, right), (right, left)):
        for payload in payloads[node]:
            frame = await other.receive.recv()
            assert (frame.tdata, frame.tuser) == (payload, 1)
        assert [await node.read(name) for name in ("sent", "refused", "aborted")] == [PACKETS, 1, 0]

    assert (left.core.irq.value, right.core.irq.value) == (0, 1)
    await right.write("interrupt_clear", MACROS["interrupt_status_received_mask"])
    assert await right.read("interrupt_status") & 0b111 == 0b110 and right.core.irq.value == 0


if __name__ == "__main__":
    runner = get_runner("icarus")
    sources = [HERE / name for name in ("pair.v", "rtl/left_axi.v", "rtl/right_axi.v")]
    runner.build(sources=sources, hdl_toplevel="pair", timescale=("1ns", "1ps"))
    check_results_file(runner.test(test_module="pair_test", hdl_toplevel="pair", seed=1))
