using System.Text;
using Qpt.Quantum;

namespace Qpt.Data;

/// <summary>Finds the rows that are all the outcomes of one circuit, and so share their shots.</summary>
/// <remarks>
/// A circuit is the 2ⁿ outcomes of one product basis, on one input, whose counts add up to their shots. Its rows may
/// stand anywhere in the data, and it may be repeated.
/// </remarks>
internal static class Circuits
{
    /// <summary>The bases, in the order of the pairs of <see cref="Bloch.Letters"/>.</summary>
    public const string BasisLetters = "ZXY";

    /// <summary>Frequencies that are no whole counts are taken to be rounded to four decimals.</summary>
    private const double Rounding = 5e-5;

    /// <summary>Effects that add up to the identity to this are one measurement.</summary>
    private const double Resolution = 1e-3;

    /// <summary>
    /// The sets of rows that would be circuits if their counts added up, each in the binary order of its outcomes.
    /// </summary>
    public static int[][] CompleteBases(IReadOnlyList<Measurement> rows)
    {
        if (rows[0].Shots is null || rows[0].Outcome.IsPauli)
            return [];

        var found = new List<int[]>();
        var places = new Dictionary<Setting, (string Basis, int Outcome)>();
        var open = new Dictionary<(Setting?, string, double?), Dictionary<int, int>>();
        int outcomes = 1 << rows[0].Outcome.Qubits;
        for (int index = 0; index < rows.Count; index++)
        {
            var row = rows[index];
            if (row.Outcome.Sites is not { } sites || row.StandardError is not null)
                continue;
            if (!places.TryGetValue(row.Outcome, out var place))
                places[row.Outcome] = place = Place(sites);

            // An outcome that comes again starts a repeat of the circuit.
            var key = (row.Preparation, place.Basis, row.Shots);
            if (!open.TryGetValue(key, out var members) || members.ContainsKey(place.Outcome))
                open[key] = members = [];
            members[place.Outcome] = index;
            if (members.Count < outcomes)
                continue;

            open.Remove(key);
            found.Add([.. Enumerable.Range(0, outcomes).Select(outcome => members[outcome])]);
        }

        return [.. found.OrderBy(circuit => circuit.Min())];
    }

    /// <summary>
    /// The letters of one outcome of a basis such as ZX. The first qubit is the most significant bit.
    /// </summary>
    public static string Word(string basis, int outcome) =>
        string.Concat(
            basis.Select((letter, qubit) =>
                Bloch.Letters[
                    (2 * BasisLetters.IndexOf(letter, StringComparison.Ordinal))
                        + ((outcome >> (basis.Length - 1 - qubit)) & 1)
                ]
            )
        );

    /// <summary>The basis, such as ZX, of an outcome that is spelled in letters.</summary>
    public static string BasisOf(Setting outcome) =>
        string.Concat(
            outcome.Label.Select(letter => BasisLetters[Bloch.Letters.IndexOf(letter, StringComparison.Ordinal) / 2])
        );

    /// <summary>
    /// Whether the rows are circuits one after another, each with all its outcomes in binary order, whatever their
    /// values.
    /// </summary>
    public static bool AreInOrder(IReadOnlyList<Measurement> rows)
    {
        int outcomes = 1 << rows[0].Outcome.Qubits;
        bool IsCircuit(Measurement[] block) =>
            block.Length == outcomes
            && block[0].Outcome is { IsWord: true, IsPauli: false }
            && block
                .Index()
                .All(row =>
                    Equals(row.Item.Preparation, block[0].Preparation)
                    && row.Item.Outcome.Label == Word(BasisOf(block[0].Outcome), row.Index)
                );
        return rows.Chunk(outcomes).All(IsCircuit);
    }

    /// <summary>A key that the outcomes of one product basis share, and this outcome's number among them.</summary>
    public static (string Basis, int Outcome) Place(Bloch[] sites)
    {
        var basis = new StringBuilder();
        int outcome = 0;
        foreach (var site in sites)
        {
            bool isZero = site.OutcomeSign > 0;
            outcome = (2 * outcome) + (isZero ? 0 : 1);
            basis
                .AppendJoin(
                    ' ',
                    (isZero ? site : site.Complement).Traces.Select(trace => (int)Math.Round(trace / Resolution))
                )
                .Append(';');
        }

        return (basis.ToString(), outcome);
    }

    /// <summary>Whether one of the <see cref="CompleteBases"/> is a circuit.</summary>
    public static bool AddsUp(IReadOnlyList<Measurement> rows, int[] basis)
    {
        double[] values = Array.ConvertAll(basis, row => rows[row].Value);
        double shots = rows[basis[0]].Shots.GetValueOrDefault();
        bool areCounts = values.All(value => Math.Abs((value * shots) - Math.Round(value * shots)) < 0.05);
        double tolerance = (0.5 / shots) + (areCounts ? 0 : values.Length * Rounding);
        return values.Min() >= 0 && Math.Abs(values.Sum() - 1) < tolerance;
    }
}
