using System.Text.Json;

namespace Qpt.Formats.Records;

/// <summary>
/// What a lab has added to the metadata of Qiskit's records. Each key that varies is a scan, or is named in a warning.
/// </summary>
internal sealed class OtherKeys
{
    public const string Repeats = "repeats";

    private static readonly string[] Used = ["m_idx", "p_idx", "clbits", "cond_clbits", Repeats];

    private readonly string[] scans;

    /// <param name="records">The metadata of each circuit of one tomography.</param>
    public OtherKeys(JsonElement[] records)
    {
        var settings = Scan.Numbered(records.Select(record => string.Join(' ', Used.Select(key => Text(record, key)))));
        var varying = records
            .SelectMany(record => record.EnumerateObject().Select(pair => pair.Name))
            .Except(Used)
            .Where(key => records.Any(record => Text(record, key) != Text(records[0], key)))
            .ToLookup(key => Scan.Splits(Array.ConvertAll(records, record => Text(record, key)), settings));
        scans = [.. varying[true]];
        Notes = Unused.Named(
            "metadata key",
            [.. varying[false].Select(key => $"\"{Messages.Excerpt(key)}\"")],
            "All the records were fitted as one experiment."
        );
    }

    public string[] Notes { get; }

    public bool HasScan => scans.Length > 0;

    /// <summary>The record's place in the scan, with the keys and without them.</summary>
    public (string Name, string Alias) Of(JsonElement record) =>
        (
            string.Join(", ", scans.Select(key => $"{key} = {Text(record, key)}")),
            string.Join(' ', scans.Select(key => Text(record, key)))
        );

    private static string Text(JsonElement record, string key) => record.Find(key)?.ToString() ?? "";
}
