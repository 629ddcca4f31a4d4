namespace Qpt;

/// <content>What tells one data set from another.</content>
public sealed partial class TomographyData
{
    /// <summary>
    /// The 64-bit FNV-1a hash of the rows in their order. Result files hold it, so it must never change.
    /// </summary>
    /// <remarks>
    /// Numbers count to single precision, so that a file that was saved again in a spreadsheet still matches.
    /// </remarks>
    internal string Digest()
    {
        ulong hash = 14695981039346656037;
        void Add(long word)
        {
            for (int shift = 0; shift < 64; shift += 8)
                hash = (hash ^ (byte)(word >> shift)) * 1099511628211;
        }

        var known = new Dictionary<Setting, long>();
        long Number(Setting? setting) =>
            setting is null
                ? 0
                : (
                    known.TryGetValue(setting, out long number)
                        ? number
                        : known[setting] = setting.Key.Aggregate((sum, part) => (sum * 1_000_003) + part)
                );
        foreach (var row in Rows)
        {
            Add(Number(row.Preparation));
            Add(Number(row.Outcome));
            Add(row.Repeats);
            Add(BitConverter.SingleToInt32Bits((float)row.Value + 0f));
            Add(BitConverter.SingleToInt32Bits((float)(row.Shots ?? 0)));
        }

        return hash.ToString("x16", CultureInfo.InvariantCulture);
    }
}
