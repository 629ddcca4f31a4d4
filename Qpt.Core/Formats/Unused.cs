using System.Text.Json;

namespace Qpt.Formats;

/// <summary>
/// The one rule for tables and for our own JSON files: each column and each key is used, or is named.
/// </summary>
internal static class Unused
{
    /// <summary>Any file of ours may have these, which change nothing.</summary>
    private static readonly string[] Remarks = ["formatVersion", "version", "comment", "description"];

    /// <summary>A warning that names them all, if there are any.</summary>
    /// <param name="kind">What they are, such as "column".</param>
    /// <param name="names">Their names, as they are to be shown.</param>
    /// <param name="advice">What that means for the result.</param>
    public static string[] Named(string kind, IReadOnlyList<string> names, string advice) =>
        names switch
        {
            [] => [],
            [var only] => [$"The {kind} {only} was ignored. {advice}"],
            _ => [$"The {kind}s {string.Join(", ", names)} were ignored. {advice}"],
        };

    /// <summary>The keys of an object beyond those that are read, in quotes.</summary>
    public static string[] Of(JsonElement element, string[] used) =>
        [
            .. element
                .Pairs("the entry")
                .Select(pair => pair.Key)
                .Except([.. used, .. Remarks])
                .Select(key => $"\"{Messages.Excerpt(key)}\""),
        ];

    /// <summary>The warning for those keys.</summary>
    public static string[] Keys(JsonElement element, string where, params string[] used) =>
        Named("key", Of(element, used), $"Check the spelling in {where}.");
}
