using System.Text.RegularExpressions;

namespace Qpt.Formats.Tables;

/// <summary>What a column holds.</summary>
internal enum Role
{
    None,
    Prep,
    Meas,
    Basis,
    Outcome,
    Pauli,
    System,
    Ancilla,
    Counts,
    Value,
    Shots,
    StandardError,
    Repeats,

    /// <summary>The counts of one outcome, named by its bits.</summary>
    Bits,
}

/// <summary>What a header cell says.</summary>
/// <param name="Role">What the column holds.</param>
/// <param name="IsPlain">Whether that is one of the format's own names, which outrank the others.</param>
/// <param name="Mark">The qubit's number or letter, if there is a column for each; or the outcome's bits.</param>
internal readonly record struct ColumnName(Role Role, bool IsPlain, string Mark);

/// <summary>The names that people give their columns.</summary>
internal static partial class ColumnNames
{
    private static readonly (Role Role, string Plain, string Others)[] Lists =
    [
        (
            Role.Prep,
            "prep preparation",
            "input in inputstate statein initial initialstate prepared prepstate preparedstate preps state psiin"
        ),
        (
            Role.Meas,
            "meas measurement projector",
            "output out outputstate stateout analyzer analyser analysis projection proj effect measure"
        ),
        (Role.Basis, "basis", "bases measbasis measurementbasis axis axes"),
        (Role.Outcome, "outcome", "bits bitstring result"),
        (Role.Pauli, "pauli", "observable operator"),
        (Role.System, "system", ""),
        (Role.Ancilla, "ancilla", ""),
        (
            Role.Counts,
            "counts count",
            "coincidences coincidence coinc coincidencecounts cc clicks hits events successes"
        ),
        (
            Role.Value,
            "value values",
            "probability prob p frequency freq expectation expectationvalue expval population intensity"
        ),
        (Role.Shots, "shots shot", "trials total totalcounts repetitions reps nshots numshots samples"),
        (Role.StandardError, "stderr", "standarderror"),
        (
            Role.Repeats,
            "repeats",
            "nrepeats numrepeats depth depths ngates numgates gatecount numberofgates gaterepeats gaterepetitions "
                + "sequencelength"
        ),
    ];

    private static readonly Dictionary<string, ColumnName> Known = Lists
        .SelectMany(list =>
            $"{list.Plain} {list.Others}"
                .Split(' ', StringSplitOptions.RemoveEmptyEntries)
                .Select(name => (name, new ColumnName(list.Role, list.Plain.Split(' ').Contains(name), "")))
        )
        .ToDictionary();

    public static ColumnName Of(string cell)
    {
        string name = Decoration().Replace(cell, "").ToLowerInvariant();
        if (Known.TryGetValue(name, out var known))
            return known;
        if (Digits(cell) is { } bits && bits.All("01".Contains))
            return new ColumnName(Role.Bits, IsPlain: true, bits);
        var marked = QubitName().Match(name);
        return Known.TryGetValue(marked.Groups["name"].Value, out known) && known.Role <= Role.Ancilla
            ? known with
            {
                Mark = marked.Groups["mark"].Value,
            }
            : default;
    }

    /// <summary>The digits of a name such as 02 or P(02); null for any other.</summary>
    public static string? Digits(string cell) =>
        BitsName().Match(Decoration().Replace(cell, "").ToLowerInvariant()) is { Success: true } name
            ? name.Groups["bits"].Value
            : null;

    /// <summary>
    /// Whether a name could mean the repeats, though it could as well number the runs, or count the shots.
    /// </summary>
    public static bool MayCountGates(string cell) => GateCount().IsMatch(cell);

    [GeneratedRegex("rep(?:eat|etition|s)|gates|length|cycles|layers|power", RegexOptions.IgnoreCase)]
    private static partial Regex GateCount();

    /// <summary>
    /// Units in brackets, and everything but letters and digits. Bits in brackets, as in P(01), are no units.
    /// </summary>
    [GeneratedRegex(@"[(\[](?![0-3]+[)\]])[^)\]]*[)\]]|[^A-Za-z0-9]")]
    private static partial Regex Decoration();

    [GeneratedRegex("^(?:n|c|p|counts?|prob|outcome)?(?<bits>[0-9]{1,8})$")]
    private static partial Regex BitsName();

    [GeneratedRegex(
        "^(?:(?<name>[a-z]+?)(?:q|qubit)?(?<mark>[0-9]{1,3}|[a-h])|(?:q|qubit)(?<mark>[0-9]{1,3})(?<name>[a-z]+))$"
    )]
    private static partial Regex QubitName();
}
