settings:
  name: split-cargo-3  # Name of the instance. Default: the name of the file.
  problem: split-cargo  # The planning rules that apply.
  horizon: 20  # Length of the plan. Unit: periods. Required.
  spot_discount: 0.999  # The spot price of period t is scaled by this to the power t. Unit: factor. Default: 1.
  attempt_cost: 0.01  # An operation in period t costs t times this. Unit: money. Default: 0.
  early_finish_reward: 0.01  # Earned for each period left after a vessel's last. Unit: money per period. Default: 0.

# port: Name of a port. Outside the table of ports, blank means all.
# region: Ports of one region may share a cargo. Default: a region of its own.
# berths: How many vessels can work at once. Unit: vessels. Default: 1.
# port_fee: Paid on each arrival. Unit: money. Default: 0.
# x: With y, gives straight-line distances on a plane. Unit: km.
# y: See x. Unit: km.
ports:
  - {port: LoadingRegion_0_Port_0, region: Region_0, berths: 1, port_fee: 54, x: 12242, y: 12197}
  - {port: DischargeRegion_0_Port_0, region: Region_1, berths: 1, port_fee: 96, x: 12781, y: 9538}
  - {port: DischargeRegion_0_Port_1, region: Region_1, berths: 1, port_fee: 80, x: 12858, y: 9524}

# port: Name of a port. Outside the table of ports, blank means all.
# role: Whether vessels load or discharge here. One of: loading, discharging, none. Required.
# rate: Production at a loading port, consumption at a discharging port. Unit: units per period.
#   Default: 0.
# opening_stock: Stock when the plan begins. Unit: units. Default: 0.
# max_stock: Capacity of the tank. Unit: units. Default: 0.
# min_quantity: Least that a vessel moves in one operation. Unit: units. Default: 0.
# max_quantity: Most that a vessel moves in one operation. Unit: units. Default: unlimited.
# price: Revenue (netback) for what is discharged. Unit: money per unit. Default: 0.
# spot_price: Cost of selling a surplus or buying a shortfall on the spot market. Unit: money per
#   unit. Default: 0.
# spot_limit: Most spot trade in one period. Unit: units. Default: 0.
# spot_total_limit: Most spot trade over the whole plan. Unit: units. Default: unlimited.
stocks:
  - {port: LoadingRegion_0_Port_0, role: loading, rate: 41, opening_stock: 280, max_stock: 448, min_quantity: 80, max_quantity: 300, price: 0, spot_price: 1, spot_limit: 21, spot_total_limit: 82}
  - {port: DischargeRegion_0_Port_0, role: discharging, rate: 26, opening_stock: 291, max_stock: 491, min_quantity: 40, max_quantity: 300, price: 5.2, spot_price: 1, spot_limit: 13, spot_total_limit: 52}
  - {port: DischargeRegion_0_Port_1, role: discharging, rate: 26, opening_stock: 280, max_stock: 429, min_quantity: 60, max_quantity: 300, price: 5.2, spot_price: 1, spot_limit: 13, spot_total_limit: 52}

# vessel: Name of a vessel. Outside the table of vessels: or of a class, or blank for all.
# vessel_class: Name shared by sister vessels. Default: a class of its own.
# capacity: Most that the vessel carries. Unit: units. Required.
# opening_cargo: On board at the start. Unit: units. Default: 0.
# start_port: Where the vessel becomes available. In multiproduct, blank means any port. Required.
# start_time: When the vessel becomes available, from 0. Unit: periods, or a date. Default: 0.
# speed: With distances, gives the travel times that are left out. Unit: knots.
# cost_per_km: With distances, gives the travel costs that are left out. Unit: money per km.
#   Default: 0.
# ballast_discount: Part of the travel cost saved from a discharging to a loading port. Unit: share.
#   Default: 0.
vessels:
  - {vessel: Vessel_0, vessel_class: Vessel_Class_0, capacity: 300, opening_cargo: 0, start_port: LoadingRegion_0_Port_0, start_time: 3, speed: 15, cost_per_km: 0.09, ballast_discount: 0.2}
  - {vessel: Vessel_1, vessel_class: Vessel_Class_1, capacity: 220, opening_cargo: 220, start_port: DischargeRegion_0_Port_0, start_time: 1, speed: 15, cost_per_km: 0.074, ballast_discount: 0.2}

# port: Name of a port. Outside the table of ports, blank means all.
# to_port: Where the leg ends; each row is one direction. Blank means all.
# travel_time: Duration of the leg, by period of departure. Default: distance over speed. Unit:
#   periods.
legs:
  - {port: LoadingRegion_0_Port_0, to_port: LoadingRegion_0_Port_0, travel_time: 0}
  - {port: LoadingRegion_0_Port_0, to_port: DischargeRegion_0_Port_0, travel_time: 5}
  - {port: LoadingRegion_0_Port_0, to_port: DischargeRegion_0_Port_1, travel_time: 5}
  - {port: DischargeRegion_0_Port_0, to_port: LoadingRegion_0_Port_0, travel_time: 5}
  - {port: DischargeRegion_0_Port_0, to_port: DischargeRegion_0_Port_0, travel_time: 0}
  - {port: DischargeRegion_0_Port_0, to_port: DischargeRegion_0_Port_1, travel_time: 1}
  - {port: DischargeRegion_0_Port_1, to_port: LoadingRegion_0_Port_0, travel_time: 5}
  - {port: DischargeRegion_0_Port_1, to_port: DischargeRegion_0_Port_0, travel_time: 1}
  - {port: DischargeRegion_0_Port_1, to_port: DischargeRegion_0_Port_1, travel_time: 0}
