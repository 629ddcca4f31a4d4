using System.Globalization;
using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using Matrix = MathNet.Numerics.LinearAlgebra.Matrix<System.Numerics.Complex>;

namespace Qpt.Reports;

/// <summary>The report's matrices: as heat maps while those show anything, and then as their largest entries.</summary>
internal sealed class MatrixSection(Page page, Reconstruction fit, Score? score)
{
    /// <summary>From this many qubits on, a cell of χ is under a pixel wide.</summary>
    private const int TooManyQubits = 4;

    private const int Heaviest = 16;
    private const int EntriesListed = 20;

    private readonly int qubits = fit.Data.Qubits;

    public void Write()
    {
        if (fit.Data.Scheme == Scheme.State)
        {
            Matrix[] states =
            [
                .. new[] { fit.State, score?.TargetState }
                    .OfType<QuantumState>()
                    .Select(state => state.DensityMatrix()),
            ];
            Matrix Block(Matrix state, int[] rows) =>
                Matrix.Build.Dense(rows.Length, rows.Length, (a, b) => state[rows[a], rows[b]]);
            WriteHeaviest(
                "Density matrix",
                [.. states.Select(state => state.Diagonal().Real().ToArray())],
                rows => Array.ConvertAll(states, state => Block(state, rows)),
                index => index.ToString($"B{qubits}", CultureInfo.InvariantCulture)
            );
            return;
        }

        Channel[] both = score?.TargetChannel is { } target ? [fit.Channel, target] : [fit.Channel];
        WriteHeaviest(
            "Process matrix χ",
            Array.ConvertAll(both, channel => channel.ChiDiagonal()),
            rows => Array.ConvertAll(both, channel => channel.ChiBlock(rows)),
            PauliLabel
        );
        if (qubits >= TooManyQubits)
            return;
        page.Element("h2", "Pauli transfer matrix (outputs down, inputs across)");
        WriteMaps(
            [.. both.Select(channel => channel.ToMatrix(Representation.TransferMatrix))],
            PauliLabel,
            isComplex: false
        );
    }

    private string PauliLabel(int index) =>
        string.Concat(Enumerable.Range(1, qubits).Select(qubit => "IXYZ"[(index >> (2 * (qubits - qubit))) & 3]));

    /// <summary>A gate's few large entries would be lost among the rest, so only its heaviest rows are shown.</summary>
    private void WriteHeaviest(
        string name,
        IReadOnlyList<double>[] diagonals,
        Func<int[], Matrix[]> blocks,
        Func<int, string> label
    )
    {
        int order = diagonals[0].Count;
        double Weight(int row) => diagonals.Sum(diagonal => diagonal[row]);
        int[] shown = [.. Enumerable.Range(0, order).OrderByDescending(Weight).Take(Heaviest).Order()];
        double trace = shown.Sum(row => diagonals[0][row]);
        page.Element(
            "h2",
            shown.Length == order
                ? name
                : $"{name}, on its {shown.Length} heaviest rows ({100 * trace:F0}% of its trace)"
        );
        if (qubits >= TooManyQubits)
            WriteEntries(blocks(shown), index => label(shown[index]));
        else
            WriteMaps(blocks(shown), index => label(shown[index]), isComplex: true);
    }

    private void WriteEntries(Matrix[] matrices, Func<int, string> label)
    {
        static string Text(Complex z) => $"{z.Real,7:F4} {(z.Imaginary < 0 ? '−' : '+')} {Math.Abs(z.Imaginary):F4}i";
        var entries =
            from row in Enumerable.Range(0, matrices[0].RowCount)
            from column in Enumerable.Range(row, matrices[0].RowCount - row)
            orderby matrices.Max(matrix => matrix[row, column].Magnitude) descending
            select (string[])[label(row), label(column), .. matrices.Select(matrix => Text(matrix[row, column]))];
        page.Element("p", "The largest entries, on and above the diagonal.");
        string[] headings = ["Row", "Column", "Reconstructed", "Target"];
        page.Table([headings[..(2 + matrices.Length)], .. entries.Take(EntriesListed)]);
    }

    private void WriteMaps(Matrix[] matrices, Func<int, string> label, bool isComplex)
    {
        int order = matrices[0].RowCount;
        double scale = matrices.Max(matrix => matrix.Enumerate().Max(z => z.Magnitude));
        string[] suffixes = isComplex ? [", real part", ", imaginary part"] : [""];
        IEnumerable<(string, string)> Maps(string suffix, int part)
        {
            double[][] entries = Array.ConvertAll(matrices, matrix =>
                (part == 0 ? matrix.Real() : matrix.Imaginary()).ToRowMajorArray()
            );
            yield return ($"Reconstructed{suffix}", HeatMap.Svg(entries[0], order, scale, label));
            if (entries is not [var ours, var theirs])
                yield break;
            double[] difference = [.. ours.Zip(theirs, (a, b) => a - b)];
            yield return ($"Target{suffix}", HeatMap.Svg(theirs, order, scale, label));
            yield return ($"Difference{suffix}", HeatMap.Svg(difference, order, difference.Max(Math.Abs), label));
        }

        page.Figures(suffixes.SelectMany(Maps));
    }
}
