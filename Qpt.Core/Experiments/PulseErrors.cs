namespace Qpt.Experiments;

/// <summary>Random errors in the pulses of a simulated lab.</summary>
internal static class PulseErrors
{
    /// <summary>A pulse that errs by more is another pulse.</summary>
    private const double Largest = 0.3;

    /// <summary>
    /// The rows as they are really measured. As in a fit, each qubit's azimuths are right on average.
    /// </summary>
    public static IReadOnlyList<Measurement> Apply(IReadOnlyList<Measurement> rows, double size, int seed)
    {
        InvalidInputException.ThrowIf(
            size is not (>= 0 and <= Largest),
            Messages.Invariant($"The pulse error must lie between 0 and {Largest} radians, but is {size}.")
        );
        if (size == 0)
            return rows;
        InvalidInputException.ThrowIf(rows[0].Scheme == Scheme.Choi, "The Choi scheme has no pulses to err.");

        var made = new Dictionary<(Setting, bool), Setting>();
        Setting Moved(Setting setting, bool isInput)
        {
            Bloch Site(Bloch site, int qubit) => Turned(site, Pulse.Of(setting, qubit, isInput), size, seed);
            if (!made.TryGetValue((setting, isInput), out var moved))
                made[(setting, isInput)] = moved = new Setting(
                    setting.Label,
                    [.. setting.Sites!.Select(Site)],
                    setting.IsPauli
                )
                {
                    Leaked = setting.Leaked,
                };
            return moved;
        }

        return
        [
            .. rows.Select(row =>
                row with
                {
                    Preparation = row.Preparation is { } input ? Moved(input, true) : null,
                    Outcome = Moved(row.Outcome, false),
                }
            ),
        ];
    }

    private static Bloch Turned(Bloch site, Pulse pulse, double size, int seed)
    {
        // A qubit's errors depend on the seed alone, so a calibration that is simulated apart has the same.
        string[] names = ["D", "A", "R", "L", "X", "Y", "V"];
        string[] reversed = ["-X", "-Y", "-Z"];
        int index = Array.IndexOf([.. names, .. reversed], pulse.Name);
        if (index < 0)
            return site;
        var random = new SeededRandom(seed, Purpose.Pulses, pulse.Qubit);
        double[] Draw(string[] pulses) => Array.ConvertAll(pulses, _ => size * random.Gaussian());
        var (tilts, turns) = (Draw(names), Draw(names));
        double meanTurn = turns[..^1].Average();
        (tilts, turns) = ([.. tilts, .. Draw(reversed)], [.. turns, .. Draw(reversed)]);
        var ideal = pulse.Operator;
        var (polar, azimuth) = pulse.Name is "V" or "-Z"
            ? (Math.PI - double.Hypot(tilts[index], turns[index]), Math.Atan2(turns[index], tilts[index]))
            : ((Math.PI / 2) + tilts[index], Math.Atan2(ideal.Y, ideal.X) + turns[index] - meanTurn);
        double length = site.Dot(ideal);
        var moved = new Bloch(
            site.I,
            Math.Sin(polar) * Math.Cos(azimuth),
            Math.Sin(polar) * Math.Sin(azimuth),
            Math.Cos(polar)
        ).Contract(length);
        return moved with { IsReversed = moved.OutcomeSign != site.OutcomeSign };
    }
}
