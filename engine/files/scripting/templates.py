"""The fixed passages of a script. Those with braces are filled in by `str.format`."""

FOLLOW = '''\
def follow(time, start, duration):
    """The times and states of one solution. A negative duration runs backwards."""
    span = (time, time + duration)
    found = solve_ivp(
        rates, span, start, method="{method}", rtol=1e-10, atol={atol}, dense_output=True
    )
    if found.t.size < 2:
        return found.t, found.y
    steps = np.arange(found.t.size)
    times = np.interp(np.linspace(0, steps[-1], 500 + 8 * steps.size), steps, found.t)
    return times, found.sol(times)'''
ARROWHEAD = '''\
def arrowhead(axes, points, sense, colour):
    """One head, a little way along what is in view of a curve. `sense` is -1 for a backward one."""
    shares = (points - np.min(LIMITS, axis=1)) / np.ptp(LIMITS, axis=1)
    in_view = (abs(shares - 0.5) < 0.48).all(axis=1)
    steps = np.hypot(*np.diff(shares, axis=0).T)
    lengths = np.where(in_view[1:] & in_view[:-1], steps, 0).cumsum()
    if lengths.size and lengths[-1] > 0.07:
        k = np.searchsorted(lengths, min(0.15, lengths[-1] / 2))
        tail, tip = points[k : k + 2][::sense]
        look = {"arrowstyle": "-|>", "color": colour, "shrinkA": 0, "shrinkB": 0, "linewidth": 0}
        axes.annotate("", tip, tail, arrowprops=look, size=14)'''
PHASE_LINE = '''\
def draw_phase_line(line, graph):
    """Which way the variable moves at each level, and how fast."""
    levels = np.linspace(*LIMITS[1], 601)
    speeds = rates(0.0, [levels])[0] + 0 * levels
    line.axvline(0, color="black", linewidth=1)
    line.set_axis_off()
    signs = np.sign(np.nan_to_num(speeds))
    rests = np.searchsorted(levels, {rests})
    cuts = np.union1d(rests, np.flatnonzero(np.diff(signs)) + 1)
    for stretch in np.split(np.arange(levels.size), cuts):
        if stretch.size > 30 and (sign := np.median(signs[stretch])):
            line.plot(0, levels[stretch].mean(), "k^" if sign > 0 else "kv")
    graph.set(xlim={span}, xlabel={label})
    graph.tick_params(labelleft=False)
    graph.axvline(0, color="{colour}", linewidth=0.8)
    speeds[abs(speeds) > 3 * np.ptp(graph.get_xlim())] = np.nan  # or a pole would be joined up
    graph.plot(speeds, levels, color="black")'''
BASINS = """\
for colour, outlines in BASINS:  # one outline inside another is a hole
    rings = [Path([*np.reshape(each, (-1, 2)), (0, 0)], closed=True) for each in outlines]
    axes.add_patch(PathPatch(Path.make_compound_path(*rings), color=colour, alpha=0.15, lw=0))"""
FIELD = """\
# The direction field, with arrows of one length.
across, up, time, state = on_grid({columns}, {rows})
{slopes}
width, height = np.ptp(LIMITS, axis=1)
length = {shortness} * np.hypot(u / width, v / height)
arrows = {{"angles": "xy", "scale_units": "xy", "scale": 1, "pivot": "middle", "width": 0.003}}
axes.quiver(across, up, u / length, v / length, color="{colour}", **arrows)"""
ZEROS = """\
# {what}. Large values are left out, since a pole changes sign too.
across, up, time, state = on_grid(400, 400)
{slopes}
for values, colour, style in [{zeros}]:
    values = np.where(abs(values) <= np.nanpercentile(abs(values), 90), values, np.nan)
    axes.contour(across, up, values, [0], colors=colour, linewidths=1.2, linestyles=style)"""
LEVELS = """\
# Level sets.
across, up, time, state = on_grid(400, 400)
values = level(time, state) + 0 * up
contours = axes.contour(across, up, values, 12, colors="{colour}", linewidths=0.7, linestyles="-")
axes.clabel(contours, fontsize=7)"""
CURVES = """\
for time, start, before, after, colour, style, thickness in CURVES:
    for duration in (-before, after):
        if duration:
            times, states = follow(time, start, duration){clipping}
            axes.plot({shown}, linestyle=style, color=colour, linewidth=thickness){heading}"""
CLIPPING = """
            low, high = np.transpose(LIMITS)
            inside = ((low <= states[{0}].T) & (states[{0}].T <= high)).all(axis=1)
            states[:, ~inside] = np.nan"""
HEADING = """
            arrowhead(axes, states[{0}].T, int(np.sign(duration)), colour)"""
RESTING = """\
for colour, style, points in RESTING:
    axes.plot(*np.reshape(points, (-1, 2)).T, linestyle=style, color=colour, linewidth=2.5)"""
NAME = """\
name = axes.annotate(kind, {at}, (7, 7), textcoords="offset points", fontsize=8)
name.set_bbox({{"color": "white", "alpha": 0.75, "pad": 0.5}})"""
LEGEND = """\
samples = [plt.Line2D([], [], linestyle=style, color=colour) for _, colour, style in LEGEND]
look = {{"loc": "outside lower center", "frameon": False, "fontsize": 8, "title_fontsize": 8}}
figure.legend(samples, [row[0] for row in LEGEND], ncols={columns}, title={caption}, **look)"""
MAIN = """\
if __name__ == "__main__":
    plt.rcParams["text.parse_math"] = False
    with np.errstate(all="ignore"):
        figure = draw()
    if len(sys.argv) > 1:
        figure.savefig(sys.argv[1], dpi={dpi:g})
    else:
        plt.show()"""
