namespace Qpt;

/// <content>Data whose readout sees a third level.</content>
public sealed partial class TomographyData
{
    private bool? hasThreeLevels;

    /// <summary>Whether some outcome has the digit 2, for a qubit that was found leaked.</summary>
    public bool HasThreeLevels => hasThreeLevels ??= Rows.Any(row => row.Outcome.Leaked != 0);

    /// <summary>The shots in which no qubit was found leaked, and the row that each of theirs comes from.</summary>
    /// <param name="keepsShots">Leaves the others in the shots, as lost.</param>
    internal (TomographyData Data, int[] Sources) WithoutLeaked(bool keepsShots = false)
    {
        double[] kept = [.. Rows.Select(_ => 1.0)];
        foreach (var circuit in keepsShots ? [] : AllCircuits)
        {
            double share = 1 - circuit.Rows.Skip(1 << Qubits).Sum(row => Rows[row].Value);
            Array.ForEach(circuit.Rows, row => kept[row] = share);
        }

        // Less than this is left of a circuit only by rounding.
        int[] sources =
        [
            .. Enumerable.Range(0, Rows.Count).Where(row => Rows[row].Outcome.Leaked == 0 && kept[row] > 1e-9),
        ];
        Measurement Selected(int row) =>
            Rows[row] with
            {
                Value = Rows[row].Value / kept[row],
                Shots = Rows[row].Shots * kept[row],
            };
        InvalidInputException.ThrowIf(
            sources.Length == 0,
            $"{Path ?? "The data"}: Every shot has an outcome with the digit 2."
        );
        return (
            new TomographyData(Array.ConvertAll(sources, Selected), ValuesAreCounts, origin?.Only(sources)),
            sources
        );
    }

    /// <summary>
    /// The rows of a circuit that are fitted as one count: each outcome without a 2 alone, and then for each qubit
    /// those in which it is the first with a 2.
    /// </summary>
    /// <remarks>
    /// What a gate does to the others while one qubit is leaked is not known, so their digits are not heeded.
    /// </remarks>
    internal int[][] Cells(Circuit circuit) =>
        [
            .. circuit.Rows.Take(1 << Qubits).Select(row => new[] { row }),
            .. circuit
                .Rows.Skip(1 << Qubits)
                .GroupBy(row => int.Log2(Rows[row].Outcome.Leaked))
                .Select(rows => rows.ToArray()),
        ];

    /// <summary>The predictions, with that of each of the <see cref="Cells"/> shared out as its counts are.</summary>
    internal double[] SharedOut(double[] predictions)
    {
        double[] shared = [.. predictions];
        foreach (int[] cell in HasThreeLevels ? WholeCircuits.SelectMany(Cells).Where(rows => rows.Length > 1) : [])
        {
            var (seen, expected) = (cell.Sum(row => Rows[row].Value), cell.Sum(row => predictions[row]));
            foreach (int row in seen > 0 ? cell : [])
                shared[row] = expected * Rows[row].Value / seen;
        }

        return shared;
    }
}
