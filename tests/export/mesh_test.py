"""Drives two exported meshes that have no pulse, and resets one at every clock of a stamped packet."""

import itertools
import logging
import random
import sys

import cocotb
from cocotb.clock import Clock
from cocotb.runner import check_results_file, get_runner
from cocotb.triggers import ClockCycles, RisingEdge
from cocotbext.axi import AxiStreamFrame

from pair_test import HERE, MACROS, Node

SLOT_CLOCKS = (MACROS["last_period_reset"] + 1) * MACROS["period_clocks_reset"] + MACROS["data_clocks_reset"] + MACROS["guard_clocks_reset"]
FRAME_CLOCKS = (MACROS["last_slot_reset"] + 1) * SLOT_CLOCKS
STAMP = (MACROS["mesh_tag_reset"] << 44).to_bytes(8, "big")
VICTIM, NEXT = b"victim", b"next"


def field(register, name, word):
    return (word & MACROS[f"{register}_{name}_mask"]) >> MACROS[f"{register}_{name}_shift"]


async def state(node):
    word = await node.read("mesh_status")
    return {name for name in ("present", "air", "aligned", "doubting", "following") if field("mesh_status", name, word)}


async def reset(dut, nodes, clocks):
    dut.aresetn.value = 0
    await ClockCycles(dut.aclk, clocks)
    dut.aresetn.value = 1
    for node in nodes:
        for stream in (node.send, node.from_air, node.receive, node.to_air):
            stream.clear()
    await ClockCycles(dut.aclk, 1)


async def start(dut, stalls):
    for name in ("left", "right"):
        logging.getLogger(f"cocotb.{name}").setLevel(logging.ERROR)
    dut.aresetn.value = 0
    cocotb.start_soon(Clock(dut.aclk, 10, "ns").start())
    nodes = Node(dut, dut.left), Node(dut, dut.right)
    for node in nodes:
        node.core.entropy.value = random.getrandbits(32)
        for channel in () if stalls else node.channels:
            channel.clear_pause_generator()
            channel.pause = False
    await reset(dut, nodes, 16)
    return nodes


@cocotb.test(timeout_time=1, timeout_unit="ms")
async def two_meshes_align_and_pass_packets(dut):
    nodes = left, right = await start(dut, stalls=True)
    jumped = MACROS["interrupt_status_jumped_mask"]
    for node, other in ((left, right), (right, left)):
        cocotb.start_soon(node.be_the_phy(other))
        await node.write("interrupt_enable", jumped)
    await left.write("enable", 1)
    await ClockCycles(dut.aclk, 5 * FRAME_CLOCKS + SLOT_CLOCKS // 3)
    assert await state(left) == {"present", "air"} and await left.read("frame_count") >= 4

    await right.write("enable", 1)
    await ClockCycles(dut.aclk, 8 * FRAME_CLOCKS)
    assert [await state(node) for node in nodes] == [{"present", "air", "aligned"}] * 2
    assert [(await node.read("jumps"), node.core.irq.value) for node in nodes] == [(0, 0), (1, 1)]
    await right.write("interrupt_clear", jumped)
    assert await right.read("interrupt_status") & jumped == 0 and right.core.irq.value == 0
    held = MACROS["status_holding_mask"] | MACROS["status_held_slot_mask"]
    assert {await node.read("status") & held for node in nodes} == {0x1000, 0x1001}
    await RisingEdge(left.core.slot_start)
    await ClockCycles(dut.aclk, 10)
    assert await left.read("time") == await right.read("time")

    payloads = {node: [random.randbytes(random.randint(1, MACROS["max_bytes_reset"])) for _ in range(5)] for node in nodes}
    for node in nodes:
        for payload in payloads[node]:
            await node.send.send(AxiStreamFrame(payload, tuser=len(payload)))
    for node, other in ((left, right), (right, left)):
        for payload in payloads[node]:
            frame = await other.receive.recv()
            assert (frame.tdata, frame.tuser) == (payload, 1)
    for node, jumps in ((left, 0), (right, 1)):
        assert [await node.read(name) for name in ("sent", "received", "aborted", "jumps")] == [5, 5, 0, jumps]


@cocotb.test(timeout_time=1, timeout_unit="ms")
async def reset_while_receiving(dut):
    nodes = node, _ = await start(dut, stalls=False)
    for length, delay in itertools.product((1, 16), range(len(STAMP + VICTIM) + 4)):
        await node.from_air.send(AxiStreamFrame(STAMP + VICTIM, tuser=1))
        await ClockCycles(dut.aclk, delay + 1)
        was_over = node.from_air.idle()
        await reset(dut, nodes, length)
        await node.from_air.send(AxiStreamFrame(STAMP + NEXT, tuser=1))
        await ClockCycles(dut.aclk, 30)
        when = f"after a reset of {length} at clock {delay}"
        assert [node.receive.recv_nowait().tdata for _ in range(node.receive.count())] == [NEXT], f"the next packet is lost, {when}"
        assert [await node.read(name) for name in ("received", "damaged")] == [1, 0], when
    assert was_over


@cocotb.test(timeout_time=2, timeout_unit="ms")
async def reset_while_sending(dut):
    nodes = node, other = await start(dut, stalls=False)
    phy = cocotb.start_soon(node.be_the_phy(other))

    async def begin(payload):
        await node.write("enable", 1)
        await node.send.send(AxiStreamFrame(payload, tuser=len(payload)))
        await RisingEdge(node.core.m_axis_phy_tvalid)

    await begin(VICTIM)
    for delay in range(0, 22, 3):
        await ClockCycles(dut.aclk, delay + 1)
        was_over = node.core.tx_en.value == 0
        phy.kill()
        node.core.phy_tx_done.value = 0
        await reset(dut, nodes, 1)
        phy = cocotb.start_soon(node.be_the_phy(other))
        await ClockCycles(dut.aclk, 4)
        assert node.core.tx_en.value == 0, "the transmitter outlasts the reset"
        assert await node.read("interrupt_status") == 0, f"an event outlived a reset at clock {delay}"
        await begin(NEXT)
        assert (await other.receive.recv()).tdata == NEXT, f"the next packet is lost, after a reset at clock {delay}"
        assert [await node.read(name) for name in ("sent", "aborted")] == [1, 0]
        await begin(VICTIM)
    assert was_over


if __name__ == "__main__":
    runner = get_runner("icarus")
    sources = [HERE / name for name in ("mesh_pair.v", "rtl/left_mesh_axi.v", "rtl/right_mesh_axi.v")]
    runner.build(sources=sources, hdl_toplevel="mesh_pair", timescale=("1ns", "1ps"), always=True)
    check_results_file(runner.test(test_module="mesh_test", hdl_toplevel="mesh_pair", seed=1, testcase=sys.argv[1:] or None))
