using System.Text.Json;

namespace Qpt.Formats.Records;

/// <summary>An entry of a list of records.</summary>
/// <param name="Element">The entry.</param>
/// <param name="IsRecord">False for an object that only stands among records.</param>
/// <param name="List">The path of its list; null if it is the only one found so far.</param>
internal readonly record struct ListEntry(JsonElement Element, bool IsRecord, string? List);

/// <summary>Finds records however deep they are wrapped, and tells an experiment's jobs from separate ones.</summary>
internal static class RecordSearch
{
    public const string Pool = "all lists pooled";

    /// <summary>The outermost records and whatever stands among them, in the order of the file.</summary>
    public static ListEntry[] Find(JsonElement element, Func<JsonElement, bool> isRecord, string path = "")
    {
        if (element.ValueKind == JsonValueKind.Array)
            return InArray([.. element.EnumerateArray()], isRecord, path);
        if (element.ValueKind != JsonValueKind.Object)
            return [];
        if (isRecord(element))
            return [new ListEntry(element, IsRecord: true, List: null)];

        // A composite experiment keeps a second copy of its records in its children.
        var found = element
            .EnumerateObject()
            .ToLookup(
                property => property.Name.EndsWith("child_data", StringComparison.Ordinal),
                property =>
                    Find(property.Value, isRecord, property.Name == "__value__" ? path : $"{path}/{property.Name}")
            );
        return Joined(found[false].Any(entries => entries.Length > 0) ? found[false] : found[true], path);
    }

    /// <summary>
    /// The ways to read the items. Lists that share few settings are the jobs of one experiment. Lists that mostly
    /// repeat each other's may be of different gates, so each is a choice, and so is their pool.
    /// </summary>
    /// <param name="items">What the records hold.</param>
    /// <param name="list">The list of an item.</param>
    /// <param name="setting">Its setting; null for a calibration, whose own list serves every choice.</param>
    public static (string? Name, T[] Items)[] Choices<T>(T[] items, Func<T, string?> list, Func<T, string?> setting)
    {
        var measured = items
            .Where(item => setting(item) is not null)
            .Select(item => (List: list(item), Setting: setting(item)))
            .Distinct()
            .ToArray();
        var listsOf = measured.ToLookup(pair => pair.Setting);
        var lists = measured.GroupBy(pair => pair.List).ToArray();
        if (!lists.Any(pairs => 2 * pairs.Count(pair => listsOf[pair.Setting].Count() > 1) > pairs.Count()))
            return [(null, items)];

        var byList = items.ToLookup(list);
        T[] shared =
        [
            .. byList.ExceptBy(lists.Select(pairs => pairs.Key), group => group.Key).SelectMany(group => group),
        ];
        return
        [
            .. lists.Select(pairs =>
                (pairs.Key is [_, .. var name] ? name : "the outer list", (T[])[.. byList[pairs.Key], .. shared])
            ),
            (Pool, items),
        ];
    }

    private static ListEntry[] InArray(JsonElement[] items, Func<JsonElement, bool> isRecord, string path)
    {
        ListEntry[][] found = [.. items.Select((item, index) => Find(item, isRecord, $"{path}/{index + 1}"))];
        bool holdsRecords = found.Any(entries => entries is [{ List: null }]);
        return Joined(
            items.Zip(found, (item, entries) =>
                holdsRecords && entries.Length == 0 && item.ValueKind == JsonValueKind.Object
                    ? [new ListEntry(item, IsRecord: false, List: null)]
                    : entries
            ),
            path
        );
    }

    /// <summary>An entry's list is the innermost container that holds another one too.</summary>
    private static ListEntry[] Joined(IEnumerable<ListEntry[]> parts, string path)
    {
        ListEntry[] all = [.. parts.SelectMany(entries => entries)];
        return all.Length > 1 ? Array.ConvertAll(all, entry => entry with { List = entry.List ?? path }) : all;
    }
}
