namespace Qpt.Data;

/// <summary>One input and one number of gates, measured in one product basis, with all outcomes recorded.</summary>
/// <param name="Rows">
/// The row of each outcome: in binary order, and then any with the digit 2. They may stand anywhere in the data.
/// </param>
/// <param name="AddsUp">Whether the counts add up to the shots, so that they are one multinomial draw.</param>
internal sealed record Circuit(int[] Rows, bool AddsUp)
{
    /// <summary>Frequencies that are no whole counts are taken to be rounded to four decimals.</summary>
    private const double Rounding = 5e-5;

    /// <summary>Effects that add up to the identity to this are one measurement.</summary>
    private const double Resolution = 1e-3;

    /// <summary>The circuits among some rows, in the order of their first rows.</summary>
    /// <param name="rows">The data.</param>
    /// <param name="owners">
    /// For each row, a number that its reader gave to its circuit. Without them, an outcome that comes again starts a
    /// repeat of the circuit.
    /// </param>
    public static Circuit[] Find(IReadOnlyList<Measurement> rows, IReadOnlyList<int>? owners = null)
    {
        var found = new List<Circuit>();
        var places = new Dictionary<Setting, (string Basis, int Outcome)>();
        var open = new Dictionary<(Setting?, int, string, double?, int?), Dictionary<int, int>>();
        var levels = new ThreeLevels(rows[0].Outcome.Qubits);
        int binary = 1 << levels.Qubits;
        int outcomes = rows.Any(row => row.Outcome.Leaked != 0) ? levels.Count : binary;
        for (int index = 0; index < rows.Count; index++)
        {
            var row = rows[index];
            if (row is not { Outcome: { Sites: { } sites, IsPauli: false }, StandardError: null })
                continue;
            if (!places.TryGetValue(row.Outcome, out var place))
            {
                place = Place(sites);
                if (row.Outcome.Leaked != 0)
                    place.Outcome = binary + levels.Place(levels.Of(place.Outcome, row.Outcome.Leaked));
                places[row.Outcome] = place;
            }

            var key = (row.Preparation, row.Repeats, place.Basis, row.Shots, owners?[index]);
            if (!open.TryGetValue(key, out var members) || members.ContainsKey(place.Outcome))
                open[key] = members = [];
            members[place.Outcome] = index;
            if (members.Count < outcomes)
                continue;

            open.Remove(key);
            int[] ordered = [.. Enumerable.Range(0, outcomes).Select(outcome => members[outcome])];
            found.Add(new Circuit(ordered, AddUp(Array.ConvertAll(ordered, member => rows[member].Value), row.Shots)));
        }

        return [.. found.OrderBy(circuit => circuit.Rows.Min())];
    }

    /// <summary>Whether the circuits are all the rows, one after another.</summary>
    public static bool Tile(Circuit[] circuits, int rows) =>
        circuits.SelectMany(circuit => circuit.Rows).SequenceEqual(Enumerable.Range(0, rows));

    /// <summary>A key that the outcomes of one product basis share, and this outcome's number among them.</summary>
    private static (string Basis, int Outcome) Place(Bloch[] sites)
    {
        var axes = sites.SelectMany(site => (site.OutcomeSign > 0 ? site : site.Complement).Traces);
        return (
            string.Join(' ', axes.Select(trace => (int)Math.Round(trace / Resolution))),
            sites.Aggregate(0, (outcome, site) => (2 * outcome) + (site.OutcomeSign > 0 ? 0 : 1))
        );
    }

    private static bool AddUp(double[] values, double? trials)
    {
        if (trials is not { } shots)
            return false;
        bool areCounts = values.All(value => Math.Abs((value * shots) - Math.Round(value * shots)) < 0.05);
        double tolerance = (0.5 / shots) + (areCounts ? 0 : values.Length * Rounding);
        return values.Min() >= 0 && Math.Abs(values.Sum() - 1) < tolerance;
    }
}
