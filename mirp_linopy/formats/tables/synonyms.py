"""Other words for tables and columns. A unit that a word implies follows it, after a space."""


def _by_word(words_of: dict[str, str]) -> dict[str, str]:
    return {word: name for name, words in words_of.items() for word in words.split()}


TABLE_NAMES = _by_word(
    {
        "ports": "terminals harbours harbors",
        "vessels": "ships fleet",
        "legs": "distances distance distance_matrix travel_times travel_costs",
    }
)
# What a matrix holds, by the name of its table.
MATRIX_FIELDS = {"travel_times": "travel_time", "travel_costs": "travel_cost"}

# These can mean nothing else, and are read.
ALIASES = _by_word(
    {
        "vessel": "ship vessel_name ship_name",
        "port": "port_name terminal harbour harbor",
        "product": "product_name grade commodity",
        "vessel_class": "ship_class",
        "latitude": "lat",
        "longitude": "lon long lng",
        "distance": "dist sea_distance",
        "travel_time": "sailing_time transit_time",
        "travel_time days": "sailing_days travel_days transit_days",
        "travel_time hours": "sailing_hours travel_hours transit_hours",
        "cost_per_km /nm": "cost_per_nm cost_per_nautical_mile",
        "berths": "number_of_berths num_berths",
        "min_stock": "minimum_stock stock_min",
        "max_stock": "maximum_stock stock_max",
        "quantity": "qty",
        "setting": "parameter",
    }
)
TABLE_ALIASES = {
    "ports": {"name": "port"},
    "products": {"name": "product"},
    "commitments": {"name": "commitment"},
    "settings": {"key": "setting", "name": "setting"},
    "vessels": _by_word({"vessel": "name", "vessel_class": "class", "speed knots": "knots"}),
    "speeds": {"knots": "speed knots"},
    "legs": _by_word(
        {
            "port": "from_port port_from origin origin_port departure_port",
            "to_port": "port_to destination destination_port dest arrival_port",
            "distance km": "km kilometres kilometers",
            "distance nm": "nm nmi nautical_miles sea_miles",
            "distance miles": "miles",
        }
    ),
    "changes": _by_word(
        {"from": "from_date date_from", "to": "until to_date date_to", "period": "date"}
    ),
}

# These often mean the column, but may not. They are only suggested.
HINTS = _by_word(
    {
        "max_stock": "capacity tank_capacity storage storage_capacity tank_size max_inventory",
        "min_stock": "min_inventory minimum_inventory dead_stock min_level",
        "opening_stock": "initial_inventory initial_stock opening_inventory start_stock "
        "starting_stock inventory stock",
        "closing_stock": "final_inventory final_stock end_stock",
        "rate": "demand consumption production consumption_rate production_rate",
        "role": "type port_type",
        "port_fee": "fee port_cost port_dues port_charges",
        "capacity": "payload cargo_capacity vessel_capacity ship_capacity dwt deadweight",
        "opening_cargo": "initial_cargo initial_load on_board",
        "start_port": "initial_port starting_port origin location open_port",
        "start_time": "available available_from open_date",
        "speed": "service_speed average_speed avg_speed",
        "hire_rate": "daily_hire charter_rate day_rate",
        "travel_time": "time duration",
        "travel_cost": "cost voyage_cost",
        "distance": "length",
        "period_hours": "period_length period_duration time_step",
        "from": "start begin first",
        "to": "end last",
        "period": "day",
        "horizon": "periods number_of_periods",
        "quantity": "amount volume cargo",
        "start": "arrival eta",
        "departure": "etd",
    }
)
# Columns that say how to read another. Leaving one out would change the other's meaning.
QUALIFIERS = _by_word(
    {
        'Put each unit in its heading, as "distance (nm)", or after its number.': "unit units "
        "uom currency",
        "Put each letter after its number, as 9.2W.": "hemisphere ns ew lat_dir lon_dir",
        'Split it into "latitude" and "longitude".': "position coordinates lat_lon lat_long",
    }
)
