"""Modbus devices made of pymodbus, and the lines to them."""

import asyncio
import contextlib
import logging
import os
import pty
import select
import struct
import threading
import time
import tty
from collections.abc import Callable, Iterator
from typing import Any

from pymodbus.datastore import ModbusServerContext, ModbusSlaveContext, ModbusSparseDataBlock
from pymodbus.server.async_io import ModbusSerialServer, ModbusTcpServer
from pymodbus.transaction import ModbusRtuFramer, ModbusSocketFramer

logging.getLogger("pymodbus").setLevel(logging.CRITICAL)
Registers = dict[int, int]


def words(address: int, layout: str, *values: Any) -> Registers:
    packed = struct.pack(">" + layout, *values)
    return dict(enumerate(struct.unpack(f">{len(packed) // 2}H", packed), address))


def sunspec(base: int, *models: tuple[int, int, Registers]) -> Registers:
    """Each model is its id, its length and its registers by offset."""
    registers = words(base, "4s", b"SunS")
    none: Registers = {}
    for model, length, fields in [(1, 65, none), *models, (0xFFFF, 0, none)]:
        start = max(registers) + 1
        whole = dict.fromkeys(range(length + 2), 0xFFFF) | {0: model, 1: length} | fields
        registers |= {start + offset: value & 0xFFFF for offset, value in whole.items()}
    return registers


class Devices:
    """A pymodbus server on a port of loopback or on a serial line. Any other unit is silent."""

    def __init__(self, units: dict[int, Registers], where: int | str, rtu: bool = False) -> None:
        self.blocks = {unit: ModbusSparseDataBlock(registers) for unit, registers in units.items()}
        self.context = ModbusServerContext(
            {unit: ModbusSlaveContext(hr=block, ir=block, zero_mode=True) for unit, block in self.blocks.items()},
            single=False)
        self.functions: set[int] = set()
        self.silent: set[int] = set()
        self.where, self.framer = where, ModbusRtuFramer if rtu else ModbusSocketFramer
        self.loop = asyncio.new_event_loop()
        self.thread = threading.Thread(target=self.loop.run_forever, daemon=True)
        self.thread.start()
        asyncio.run_coroutine_threadsafe(self.open(), self.loop).result()

    async def open(self) -> None:
        options = {"ignore_missing_slaves": True, "response_manipulator": self.answer}
        if isinstance(self.where, str):
            self.server = ModbusSerialServer(self.context, self.framer, port=self.where, **options)
            await self.server.start()
        else:
            self.server = ModbusTcpServer(self.context, self.framer, address=("127.0.0.1", self.where),
                                          allow_reuse_address=True, **options)
            self.task = asyncio.create_task(self.server.serve_forever())
            await self.server.serving

    def answer(self, response: Any) -> tuple[bytes, bool]:
        self.functions.add(response.function_code & 0x7F)
        return b"" if response.unit_id in self.silent else self.framer(None).buildPacket(response), True

    def write(self, unit: int, registers: Registers) -> None:
        self.loop.call_soon_threadsafe(self.blocks[unit].values.update, registers)

    async def shut(self) -> None:
        if isinstance(self.where, str):
            self.server.transport.close()
        else:
            for handler in list(self.server.active_connections.values()):
                handler.transport.abort()
        for task in asyncio.all_tasks() - {asyncio.current_task()}:
            task.cancel()
        await asyncio.sleep(0.05)

    def close(self) -> None:
        if self.loop.is_closed():
            return
        asyncio.run_coroutine_threadsafe(self.shut(), self.loop).result()
        self.loop.call_soon_threadsafe(self.loop.stop)
        self.thread.join()
        self.loop.close()


class Cable:
    """Two pseudo-terminals back to back. `on_answer` may change or hold what the devices send."""

    def __init__(self) -> None:
        self.ends = [pty.openpty() for _ in range(2)]
        for _, port in self.ends:
            tty.setraw(port)
        self.master_port, self.device_port = (os.ttyname(port) for _, port in self.ends)
        self.on_answer: Callable[[bytes], bytes] = lambda answer: answer
        self.is_open = True

    def carry(self) -> None:
        master, device = (end for end, _ in self.ends)
        while self.is_open:
            for ready in select.select([master, device], [], [], 0.05)[0]:
                data = os.read(ready, 512)
                os.write(*((device, data) if ready == master else (master, self.on_answer(data))))
            time.sleep(0.001)


@contextlib.contextmanager
def cable() -> Iterator[Cable]:
    made = Cable()
    thread = threading.Thread(target=made.carry)
    thread.start()
    try:
        yield made
    finally:
        made.is_open = False
        thread.join()
        for descriptor in sum(made.ends, ()):
            os.close(descriptor)
