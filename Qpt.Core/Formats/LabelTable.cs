using System.Text.Json;

namespace Qpt.Formats;

/// <summary>
/// One level of a settings file. A label that is another name for a letter, such as 0, stands for that letter.
/// </summary>
internal sealed class LabelTable(Dictionary<string, Bloch> preparations, Dictionary<string, Bloch> outcomes)
{
    public static LabelTable Read(JsonElement element, params string[] otherKeys)
    {
        Require(element, ["preparations", "outcomes", .. otherKeys]);
        return new LabelTable(
            Entries(element, "preparations", isState: true),
            Entries(element, "outcomes", isState: false)
        );
    }

    public Bloch? Find(string label, bool isInput) =>
        (isInput ? preparations : outcomes).TryGetValue(Canonical(label), out var site) ? site : null;

    /// <summary>What is left out keeps its meaning, so a misspelled key must not pass for that.</summary>
    private static void Require(JsonElement element, params string[] keys)
    {
        if (Unused.Of(element, keys) is [var unknown, ..])
            throw new InvalidInputException($"The key {unknown} is unknown; the keys are {string.Join(", ", keys)}.");
    }

    private static string Canonical(string label) => StateLabels.Split(label) is [var letter] ? letter : label;

    private static Dictionary<string, Bloch> Entries(JsonElement parent, string key, bool isState)
    {
        var entries = new Dictionary<string, Bloch>(StringComparer.OrdinalIgnoreCase);
        foreach (var (label, entry) in parent.Find(key)?.Pairs(key) ?? [])
        {
            string place = $"{key}, '{Messages.Excerpt(label)}'";
            InvalidInputException.ThrowIf(
                label.Length == 0 || label.Any(char.IsWhiteSpace),
                $"{place}: A label is one word."
            );
            InvalidInputException.ThrowIf(
                !entries.TryAdd(Canonical(label), InvalidInputException.At(place, () => Operator(entry, isState))),
                $"{place}: The label is given twice."
            );
        }

        return entries;
    }

    private static Bloch Operator(JsonElement entry, bool isState)
    {
        InvalidInputException.ThrowIf(
            entry.Find("ket") is null == entry.Find("matrix") is null,
            "Give either a \"ket\" or a \"matrix\"."
        );
        Require(entry, "ket", "matrix");
        var matrix = entry.Find("ket") is { } ket
            ? QuantumState.FromFactor(Ket(ket)).Factor.Columns.Outer()
            : entry.Get("matrix").Matrix("matrix");
        InvalidInputException.ThrowIf(matrix.Rows != 2, "The operator must be of one qubit.");
        var site = Setting.FromOperator(matrix, "matrix").Sites?[0] ?? default;
        InvalidInputException.ThrowIf(
            isState && Math.Abs(site.I - 1) > Matrices.InputTolerance,
            $"A state needs trace 1, but this has {site.I:G4}."
        );
        return isState ? site.Scaled(1 / site.I) : site;
    }

    private static HostMatrix Ket(JsonElement ket)
    {
        double[] Part(JsonElement list) => Array.ConvertAll(list.List("ket"), number => number.Number("ket"));
        if (ket.ValueKind == JsonValueKind.Object)
            Require(ket, "real", "imag");
        double[] real = Part(ket.ValueKind == JsonValueKind.Array ? ket : ket.Get("real"));
        double[] imaginary = ket.Find("imag") is { } part ? Part(part) : new double[real.Length];
        InvalidInputException.ThrowIf(real.Length != 2 || imaginary.Length != 2, "A ket needs two amplitudes.");
        return new HostMatrix(2, 1, [.. real, .. imaginary]);
    }
}
