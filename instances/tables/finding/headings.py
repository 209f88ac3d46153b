"""The words that name columns and settings. Of a field's spellings, the earliest is preferred.

Letter case, spaces and punctuation do not matter. `Vocabulary` also allows a unit after a spelling,
and "time" or "date", so ``drive`` covers ``Drive time (min)`` and ``cutoff`` ``Cut-off date``.
"""

from .vocabulary import Vocabulary

ORDERS = "Orders"
TERMINALS = "Terminals"
QUOTAS = "Quotas"
YARD_HOURS = "Yard hours"
ROSTER = "Roster"
SETTINGS = "Settings"
TRIPS = "Trips"
HELP = "Help"

NAMING = {
    "order": "order_name order_id order_no order_number order_ref "
    "订单 订单号 订单名称 订单编号 任务",
    "vessel": "船名 vessel_name ship ship_name vessel_voyage 船名航次",
    "booking": "booking_no booking_number booking_ref bkg bkg_no job job_no reference ref 订舱号",
    "voyage": "voyage_no voyage_number voy 航次",
}
_TERMINAL = (
    "terminal_name 码头 码头名称 码头编号 集装箱码头 港区 terminal_code marine_terminal "
    "port_terminal pol_terminal pier facility destination deliver_to term port "
    "pickup_terminal return_terminal pod_terminal"
)
_YARD_HOURS = {
    "yard_opens": "yard_open yard_opening 堆场开门",
    "yard_closes": "yard_close yard_closing 堆场关门",
}


def _places_for(direction: str) -> str:
    """Return spellings such as "import slots" and "slots (imports)"."""
    words = (direction, f"{direction}s", direction[:3])
    nouns = ("quota", "quotas", "slots", "places", "appointments", "capacity", "available")
    return " ".join(f"{word}_{noun} {noun}_{word}" for word in words for noun in nouns)


_QUOTA = (
    "配额 预约配额 预约份额 份额 quotas slots places appointments available_slots slots_available "
    f"{{available}} remaining allocation capacity trucks+ {_places_for('export')} "
    "dropoff_slots drop_slots 出口配额"
)
_TRUCK = (
    "truck_no truck_number truck_id truck_name tractor tractor_no vehicle 集卡 卡车 车辆 车牌 车号"
)
_DRIVER = "driver_name 司机 驾驶员"
_COLUMNS = {
    **NAMING,
    "container": "container_no container_number container_id container_nr cntr_no cntr "
    "cntr_number ctr_no box_no box_number unit_no unit_number equipment_no equipment_number "
    "equipment_id 箱号 集装箱号",
    "terminal": _TERMINAL,
    "containers": "container_count 箱量 箱数 集装箱数 集装箱数量 集装箱量 集装箱 "
    "送箱量 集港箱量 数量 container_qty total_containers cntr_qty ctr_qty box_qty qty "
    "quantity boxes total_boxes box_count cntrs ctrs units loads moves count",
    "opens": "open window_opens 开始 开港 开放 集港开始 时间窗开始 最早 window_open "
    "window_start erd earliest_receiving earliest_return first_receiving receiving_opens "
    "receiving_open receiving_start receiving_starts receiving_from begin_receive gate_opens "
    "gate_open cy_open stack_open opening earliest slot_start period_start appointment_start "
    "time_from from start starts begin erd_available available_erd",
    "closes": "close window_closes 结束 截止 截港 关闭 集港结束 时间窗结束 最晚 window_close "
    "window_end gate_cutoff cy_cutoff cargo_cutoff port_cutoff terminal_cutoff cutoff cut "
    "receiving_closes receiving_close receiving_cutoff receiving_end receiving_ends "
    "receiving_until last_receiving lrd gate_closes gate_close cy_close cy_closing closing "
    "stack_close deadline latest slot_end period_end appointment_end time_to to end ends "
    "until cutoff_lfd lfd_cutoff cutoff_or_lfd lfd_or_cutoff cutoff_last_free_day cut_lfd "
    "export_cutoff return_by",
    "available": "available_from available_on available_at date_available avail availability "
    "available_for_pickup import_available first_free_day ffd first_available earliest_pickup "
    "earliest_collection discharged discharged_on discharge+ "
    "ready+ release+ date_discharged 可提箱 卸船",
    "last_free_day": "lfd last_free port_lfd terminal_lfd import_lfd demurrage_lfd lfd_demurrage "
    "last_free_day_lfd lfd_last_free_day free_until free_time_ends free_time_end free_time_expires "
    "free_time_expiry free_time_until end_of_free_time last_day_free good_thru good_through "
    "pickup_by collect_by latest_pickup last_pickup pickup_deadline 免堆期截止 最后免费日 最晚提箱",
    "direction": "move_type move movement movement_type type_of_move import_export export_import "
    "import_or_export export_or_import imp_exp exp_imp im_ex ex_im i_e e_i pick_drop drop_pick p_d "
    "pickup_dropoff dropoff_pickup pick_or_drop drop_or_pick inbound_outbound 进出口 方向",
    "window": "receiving_window time_window time_slot appointment_time time slot period "
    "hour hours 时间窗 时段 预约时段",
    "period_min": "duration slot_length period_length 时段长度",
    "opens_min": "开始分钟 开始时间分钟 开始时间min",
    "closes_min": "结束分钟 结束时间分钟 结束时间min",
    "date": "delivery_date slot_date appointment_date gate_date dispatch_date plan_date "
    "service_date move_date work_date appt_date day days weekday 日期 送箱日期",
    "status": "order_status booking_status state 状态",
    "cancelled": "canceled cancel 取消",
    "distance_km": "distance 距离 运距 里程 dist km kms kilometres kilometers miles mileage",
    "drive_min": "drive driving travel journey transit+ run_time 行驶 车程",
    "gate_wait_min": "gate_wait 闸口等待 闸口等候 闸口排队 等待 排队 gate_queue queue wait waiting",
    "handling_min": "handling 作业 装卸 卸箱 unloading unload service+ service_time turn_time",
    "quota": _QUOTA.format(available=""),
    "import_quota": f"{_places_for('import')} pickup_slots pickup_quota 进口配额",
    "own_periods": "",
    **_YARD_HOURS,
    "truck": _TRUCK,
    "driver": _DRIVER,
}


def _of_an_appointment(endings: str) -> str:
    """Return spellings such as "Appt time" and "Terminal appointment time". A dot is no ending."""
    words = ("appointment", "appt", "apt", "app")
    kinds = (
        "terminal",
        "port",
        "gate",
        "pier",
        "held",
        "booked",
        "confirmed",
        "existing",
        "pickup",
    )
    stems = [*words, *(f"{kind}_{word}" for kind in kinds for word in (*words[:3], "slot"))]
    stems += [
        "slot_booked",
        "vbs",
        "vbs_slot",
        "vbs_booking",
        "tas",
        "reservation",
        "booked",
        "预约",
    ]
    stems += [f"{word}_{state}" for word in words[:2] for state in ("held", "booked")]
    return " ".join(f"{stem}_{ending}" for ending in endings.split() for stem in stems)


_APPOINTMENT = {
    "appointment": _of_an_appointment(
        "window time_slot time date_time slot times hour for at 时间"
    ),
    "appointment_date": _of_an_appointment("date day dt 日期"),
    "appointment_from": _of_an_appointment("from start begin window_start time_from open 开始"),
    "appointment_to": _of_an_appointment("to end until window_end time_to close 结束"),
}
_OF_ORDERS = {
    **_APPOINTMENT,
    "appointment": f"{_APPOINTMENT['appointment']} {_of_an_appointment('.')}",
    "appointment_no": _of_an_appointment(
        "no number num nr nbr id ref reference code confirmation 号"
    )
    + " slot_no slot_id slot_ref slot_reference",
    "appointment_status": _of_an_appointment("status state 状态"),
    "priority": "prio pri priority_level order_priority load_priority urgency 优先级",
    "rank": "priority_rank priority_1_high priority_1_highest priority_1_first priority_1_top",
    "hot": "hot_box hot_load hot_flag is_hot hot_yn urgent rush expedite must_go must_go_today "
    "ship_today 加急",
}
PRIORITY_FIELDS = ("priority", "rank", "hot")
ONLY_OF_ORDERS = {*NAMING, *_OF_ORDERS, "container", "containers", "last_free_day"}
_DURATION = {"period_min": f"{_COLUMNS['period_min']} {_of_an_appointment('length duration')}"}
# Away from the orders, "Available", "Exports" and "Imports" count places.
_PLACES = {
    "quota": f"{_QUOTA.format(available='available')} export exports export_in drop_off 出口",
    "import_quota": f"{_COLUMNS['import_quota']} import imports import_out pick_up 进口",
}
ORDER_COLUMN_NAMES = Vocabulary(_COLUMNS | _DURATION | _OF_ORDERS)
ORDER_AND_QUOTA_COLUMN_NAMES = Vocabulary(_COLUMNS | _DURATION | _PLACES | _OF_ORDERS)
# In a list of quotas, an appointment's times are a period's.
COLUMN_NAMES = Vocabulary(
    _COLUMNS
    | _PLACES
    | {
        field: " ".join(dict.fromkeys(f"{_COLUMNS[field]} {spellings}".split()))
        for field, spellings in zip(
            ("window", "date", "opens", "closes"), _APPOINTMENT.values(), strict=True
        )
    }
)
ROSTER_COLUMN_NAMES = Vocabulary(
    {
        "truck": f"{_TRUCK} tractor_number tractor_id vehicle_no vehicle_id unit unit_no "
        "unit_number unit_id power_unit rig lorry fleet_no plate license_plate reg rego "
        "registration vehicle_reg trucks",
        "driver": f"{_DRIVER} operator chauffeur employee name driver_id driver_no drivers 姓名",
        "date": "shift_date work_date day days weekday weekdays work_days working_days 日期",
        "opens": "from start starts shift_start shift_starts shift_from available_from avail_from "
        "on_duty duty_start sign_on clock_in time_in time_from begin earliest_start earliest on in "
        "shift_begins 开始 上班",
        "closes": "to end ends shift_end shift_ends shift_to available_to available_until "
        "avail_to avail_until until till off_duty duty_end sign_off clock_out time_out time_to "
        "finish latest_finish latest_end latest back_by stop off out 结束 下班",
        "window": "shift_hours shift_time shift_times working_hours work_hours hours_available "
        "available_hours hours availability shift schedule time 班次 时段",
        "status": "driver_status truck_status available active working available_today "
        "working_today 状态",
        "days_off": "day_off off_days rest_days leave",
        "exact": "",
    }
)
LOADED_OR_EMPTY = ("loadedempty", "emptyloaded", "fullempty", "emptyfull", "le", "el", "fe", "ef")
# These head a move only if a cell under them names one.
PERHAPS_MOVES = (
    *("type", "kind", "category", "cat", "dir", "way", "flow", "trade", "traffic", "bound", "leg"),
    *("service", "action", "activity", "operation", "task", "transaction", "inout", "outin"),
    *("ordertype", "jobtype", "loadtype", "triptype", "legtype", "worktype", "tasktype"),
    *("servicetype", "shipmenttype", "bookingtype", "transactiontype", "trantype", "slottype"),
    *("appointmenttype", "appttype", "gatetype", "类型", "业务类型", "作业类型"),
    *LOADED_OR_EMPTY,
)

SETTING_NAMES = Vocabulary(
    {
        "name": "名称",
        "starts_at": "起始 plan_date planning_date first_day",
        "period_min": "时段长度 period_length slot_length",
        "periods": "时段数",
        "repeat_daily": "每日重复",
        "date_order": "日期顺序",
        "cut_off_time": "default_cut_off_time usual_cut_off_time 截港时刻",
        "cut_off_margin_min": "cut_off_margin cut_off_buffer 截港提前量",
        "loading_min": "loading 装箱 装车",
        "trucks": "集卡数 集卡数量 卡车数 卡车数量 车辆数 fleet fleet_size trucks_available",
        **_YARD_HOURS,
        "yard_hours": "yard_opening_hours 堆场时间",
        "shift_min": "shift+ max_shift+ shift_length+ 班次时长+",
        "rest_min": "rest+ daily_rest+ min_rest+ 班间休息+",
        "work_min": "work+ max_work+ break_after+ 连续工作+",
        "break_min": "break+ break_length+ 中途休息+",
        "speed_kmh": "speed truck_speed 车速 速度 行驶速度 mph",
        "loaded_l_per_km": "loaded+ fuel_loaded loaded_fuel 重载油耗 满载油耗",
        "empty_l_per_km": "empty+ fuel_empty empty_fuel 空载油耗",
        "idle_l_per_h": "idle+ fuel_idle idle_fuel 怠速油耗",
        "co2_kg_per_l": "co2+ 碳排放系数 碳排放因子 排放系数 排放因子",
    }
)

TRIP_COLUMN_NAMES = Vocabulary(
    {
        "truck": f"{_TRUCK} unit driver",
        "order": " ".join((NAMING["order"], "vessel", NAMING["vessel"], "booking")),
        "terminal": _TERMINAL,
        "period": "时段 预约时段",
        "start": "load 开始 开始时间 start_time",
        "start_min": "",
        "leave": "",
        "arrive": "",
        "back": "",
        "with": "",
        "planned_period": "",
        "terminal_wait_min": "terminal_wait 码头等待",
    }
)
