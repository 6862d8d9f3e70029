"""What `GET /warehouse` returns."""

from typing import Literal

from pydantic import BaseModel, Field

PartState = Literal["waiting", "picking", "picked", "travelling", "arrived"]


class PartView(BaseModel):
    """Those items of an order that one module picks, and that travel together."""

    module: str = Field(description="The name of the module.")
    id: str | None = Field(description="The id of the module's order, or null until it is sent.")
    state: PartState = Field(description="How far the part has come.")
    items: list[int] = Field(description="The positions of its items in the customer's order.")


class ModuleView(BaseModel):
    """A module, as the order book sees it."""

    name: str = Field(description="The module's name in the warehouse file.")
    trouble: str = Field(description="Why it picks nothing now. It is empty otherwise.")
    robots: int = Field(description="The number of its robots that are in service.")
    picking: int = Field(description="The number of parts that it has been given to pick.")
    travelling: int = Field(description="The number of its parts on their way to consolidation.")
    url: str | None = Field(description="The address of its dashboard, if the file gives one.")


class SlotView(BaseModel):
    """A consolidation slot that is reserved for an order."""

    number: int = Field(description="The number of the slot, counting from 1.")
    order: str = Field(description="The id of the order.")
    parts: list[PartView] = Field(description="The order's parts.")


class WarehouseView(BaseModel):
    """The modules and the consolidation slots of a warehouse."""

    modules: list[ModuleView] = Field(description="The modules, in the order of the file.")
    slots: int | None = Field(description="The number of slots, or null if there is no limit.")
    reserved: list[SlotView] = Field(description="The slots that are not free.")
    queue: int = Field(description="The number of orders that wait for a slot.")
    parts: list[PartView] = Field(description="The parts of the order that was asked for.")
