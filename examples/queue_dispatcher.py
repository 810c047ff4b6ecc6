"""Hold each call until a nurse is free, then send the nearest one to the most urgent call.

callout run attica --policy sched7+examples/queue_dispatcher.py:Queue
"""

from callout.sim import Routes, View


class Queue:
    def dispatch(self, view: View) -> Routes:
        routes = {}
        free = [state for state in view.nurses if state.idle]
        for call in sorted(view.calls, key=lambda call: (-call.weight, call.released)):
            able = [state for state in free if view.arrival(state, call) < float("inf")]
            if able:
                nearest = min(able, key=lambda state: view.arrival(state, call))
                routes[nearest.id] = [call, *nearest.route]
                free.remove(nearest)
        return routes
