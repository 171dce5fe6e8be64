"""What a channel can measure. The order is on the wire: add at the end, never reorder."""

NAMES = (
    "p_tube",
    "t_tube_in",
    "t_tube_out",
    "t_annulus_in",
    "t_annulus_out",
    "flow_annulus",
    "flow_tube",
    "p_annulus",
    "p_ambient",
    "distillate",
    "q_absorber",
    "q_generator",
    "q_evaporator",
    "p_tube_out",
    "t_ambient",
    "t_wall",
)
