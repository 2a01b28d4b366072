"""Reads a day's prices and then one heater a line, and prints each heater's relay times."""

import json
import sys

from ideal_controller import IdealController

from tauheat_core.pricelist import PriceList

prices = PriceList(*json.loads(sys.stdin.readline()))
for line in sys.stdin:
    name, tank, t_c, draw_kwh = json.loads(line)
    print(json.dumps(IdealController(name.encode(), *tank).relay_times_s(prices, t_c, draw_kwh)))
