using System.Globalization;
using System.Numerics;
using Qpt.Kernels;
using Qpt.Numerics;
using Qpt.Quantum;

namespace Qpt.Reports;

/// <summary>The report's matrices: as heat maps while those show anything, and then as their largest entries.</summary>
internal sealed class MatrixSection(Page page, ChoiFactor found, ChoiFactor? target)
{
    /// <summary>From four qubits on, a cell of χ is under a pixel wide.</summary>
    private const int LargestMap = 64;

    private const int Heaviest = 16;
    private const int EntriesListed = 20;

    private readonly int qubits = int.Log2(found.Outputs);

    public void Write()
    {
        bool isState = found.Inputs == 1;
        string name = isState ? "Density matrix" : "Process matrix χ";
        string Label(int index) =>
            isState ? index.ToString($"B{qubits}", CultureInfo.InvariantCulture) : Pauli.Label(index, qubits);

        // A gate's few large entries would be lost among the rest, so only those among its heaviest rows are shown.
        ChoiFactor[] both = target is null ? [found] : [found, target];
        var columns = Array.ConvertAll(both, factor =>
            isState ? factor.Columns : Pauli.Expansion(factor.Inputs).Apply(factor.Columns)
        );
        double Weight(int row) =>
            columns.Sum(matrix => Enumerable.Range(0, matrix.Columns).Sum(k => Math.Pow(matrix[row, k].Magnitude, 2)));
        int[] shown = [.. Enumerable.Range(0, found.Order).OrderByDescending(Weight).Take(Heaviest).Order()];
        HostMatrix[] parts =
        [
            .. both.Zip(columns, (factor, matrix) =>
                factor.Mix(HostMatrix.Create(shown.Length, matrix.Columns, (row, k) => matrix[shown[row], k]))
            ),
        ];

        double trace = Enumerable.Range(0, shown.Length).Sum(k => parts[0][k, k].Real);
        page.Element(
            "h2",
            shown.Length == found.Order
                ? name
                : $"{name}, on its {shown.Length} heaviest rows ({100 * trace:F0}% of its trace)"
        );
        if (qubits >= 4)
            WriteEntries(parts, index => Label(shown[index]));
        else
            WriteMaps(parts, index => Label(shown[index]), isComplex: true);
        if (isState || found.Order > LargestMap)
            return;

        page.Element("h2", "Pauli transfer matrix (outputs down, inputs across)");
        WriteMaps(
            Array.ConvertAll(both, factor =>
                Representations.Matrix(factor, Representation.TransferMatrix, Convention.Qpt)
            ),
            Label,
            isComplex: false
        );
    }

    private void WriteEntries(HostMatrix[] matrices, Func<int, string> label)
    {
        static string Text(Complex z) => $"{z.Real,7:F4} {(z.Imaginary < 0 ? '−' : '+')} {Math.Abs(z.Imaginary):F4}i";
        var entries =
            from row in Enumerable.Range(0, matrices[0].Rows)
            from column in Enumerable.Range(row, matrices[0].Rows - row)
            orderby matrices.Max(matrix => matrix[row, column].Magnitude) descending
            select (string[])[label(row), label(column), .. matrices.Select(matrix => Text(matrix[row, column]))];
        page.Element("p", "The largest entries, on and above the diagonal.");
        page.Table(
            ["Row", "Column", "Reconstructed", .. target is null ? Array.Empty<string>() : ["Target"]],
            entries.Take(EntriesListed)
        );
    }

    private void WriteMaps(HostMatrix[] matrices, Func<int, string> label, bool isComplex)
    {
        int order = matrices[0].Rows;
        double scale = matrices.Max(matrix => matrix.Data.Max(Math.Abs));
        string[] suffixes = isComplex ? [", real part", ", imaginary part"] : [""];
        IEnumerable<(string, string)> Maps(string suffix, int part)
        {
            double[][] entries = Array.ConvertAll(matrices, matrix =>
                matrix.Data[(part * order * order)..((part + 1) * order * order)]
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
