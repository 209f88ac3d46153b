"""The words that name columns and settings. Of a field's spellings, the earliest is preferred."""

import re
from collections.abc import Mapping
from copy import copy
from typing import Self
from unicodedata import normalize

from ..faults import suggestion
from .sheet import Cell, text_of

ORDERS_SHEET = "Orders"
HELP_SHEET = "Help"

_UNIT = re.compile("(hhmm|pcs|个|辆|台|箱|升公里|升小时|千克升|公里小时|千米小时|lkm|lh|kgl|kmh)$")


def key_of(cell: Cell) -> str:
    """Reduce a heading to its letters and digits, so that ``Distance (km)`` is ``distance_km``."""
    return "".join(filter(str.isalnum, normalize("NFKC", text_of(cell)[:200]).casefold()))


class Vocabulary:
    """Fields and their other spellings, which are separated by spaces."""

    def __init__(self, spellings: Mapping[str, str]) -> None:
        self.spellings = {field: [field, *others.split()] for field, others in spellings.items()}
        self._fields = {
            key_of(spelling): (field, rank)
            for field, all_spellings in self.spellings.items()
            for rank, spelling in enumerate(all_spellings)
        }

    def renaming(self, renames: Mapping[str, str]) -> Self:
        """Return this vocabulary with a user's headings, which outrank all others."""
        known = {theirs: self.field(ours) for theirs, ours in renames.items()}
        wider = copy(self)
        wider._fields = self._fields | {key_of(k): (f, -1) for k, f in known.items() if f}
        return wider

    def find(self, cell: Cell) -> tuple[str, int] | None:
        """Return the field that a cell names and the rank of its spelling, from 0."""
        key = key_of(cell)
        for spelling in (key, _UNIT.sub("", key)):
            if found := self._fields.get(spelling):
                return found
        # A heading in both languages, such as "码头 Terminal".
        english, chinese = (self._fields.get(re.sub(part, "", key)) for part in ("[^ -~]", "[ -~]"))
        return english if english and chinese and english[0] == chinese[0] else None

    def field(self, cell: Cell) -> str | None:
        """Return the field that a cell names."""
        return (self.find(cell) or [None])[0]

    def hint(self, cell: Cell, cutoff: float = 0.75) -> str:
        """Suggest the field that a cell nearly names."""
        return suggestion(text_of(cell), self.spellings, cutoff)


def _in_minutes(*words: str) -> str:
    return " ".join(word + unit for word in words for unit in ("", "分钟", "分", "min"))


COLUMNS = Vocabulary(
    {
        "order": "order_name order_id order_no 订单 订单号 订单名称 订单编号 任务 vessel 船名",
        "terminal": "terminal_name 码头 码头名称 码头编号 集装箱码头 港区",
        "containers": "container_count 箱量 箱数 集装箱数 集装箱数量 集装箱量 集装箱 "
        "送箱量 集港箱量 数量",
        "opens": "open window_opens 开始 开始时间 开港时间 开港 开放时间 开放 "
        "集港开始 集港开始时间 时间窗开始 最早时间",
        "closes": "close window_closes 结束 结束时间 截止 截止时间 截港时间 截港 关闭时间 关闭 "
        "集港结束 集港结束时间 时间窗结束 最晚时间",
        "opens_min": "开始分钟 开始时间分钟 开始时间min",
        "closes_min": "结束分钟 结束时间分钟 结束时间min",
        "distance_km": "distance 距离 距离公里 距离千米 距离km 运距 里程",
        "gate_wait_min": "gate_wait gate_wait_minutes gate_wait_time "
        + _in_minutes(
            "闸口等待",
            "闸口等待时间",
            "闸口等候",
            "闸口排队",
            "闸口排队时间",
            "等待时间",
            "排队时间",
        ),
        "handling_min": "handling handling_minutes handling_time "
        + _in_minutes("作业时间", "装卸时间", "卸箱时间", "作业", "装卸", "卸箱"),
        "quota": "配额 预约配额 预约份额 份额",
    }
)

SETTINGS = Vocabulary(
    {
        "name": "名称",
        "starts_at": "起始时间 起始时刻",
        "period_min": _in_minutes("时段长度"),
        "periods": "时段数",
        "date_order": "日期顺序",
        "loading_min": "loading " + _in_minutes("装箱时间", "装车时间"),
        "trucks": "集卡数 集卡数量 卡车数 卡车数量 车辆数",
        "speed_kmh": "speed_km_per_h 车速 速度 行驶速度",
        "loaded_l_per_km": "loaded_l/km 重载油耗 满载油耗",
        "empty_l_per_km": "empty_l/km 空载油耗",
        "idle_l_per_h": "idle_l/h 怠速油耗",
        "co2_kg_per_l": "co2_kg/l 碳排放系数 碳排放因子 排放系数 排放因子",
    }
)

TRIP_COLUMNS = Vocabulary(
    {
        "truck": "集卡 卡车 车辆",
        "order": " ".join(COLUMNS.spellings["order"][1:]),
        "period": "时段 预约时段",
        "start": "load 开始 开始时间",
        "start_min": "",
        "terminal_wait_min": "terminal_wait " + _in_minutes("码头等待"),
    }
)

TOTALS = frozenset(
    ("total", "totals", "sum", "subtotal", "grandtotal", "合计", "总计", "小计", "总数")
)
