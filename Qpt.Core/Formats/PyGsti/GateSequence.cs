using System.Text.RegularExpressions;

namespace Qpt.Formats.PyGsti;

/// <summary>
/// A circuit in pyGSTi's notation, such as <c>Gy(Gx)^64GxGx</c>, as far as one gate's fit can use it.
/// </summary>
/// <param name="Gates">Its labels in the order that they act. Of a long run of the gate, only a part is listed.</param>
/// <param name="Surplus">The gates that this leaves out.</param>
/// <param name="Written">The labels before and after the repeats, if brackets mark those.</param>
internal sealed partial record GateSequence(string[] Gates, long Surplus, (int Before, int After)? Written)
{
    /// <summary>A preparation or a measurement has at most this many gates, on all the qubits together.</summary>
    public const int LongestEnd = 24;

    private const int LongestRun = 2 * LongestEnd;
    private const int MostListed = 2 * LongestRun;

    /// <summary>The distinct gates and layers that a circuit names.</summary>
    public static IEnumerable<string> Labels(string text) =>
        Tokens(text).Where(token => token.Groups["label"].Success).Select(LabelOf).Distinct();

    /// <summary>Null if it is too long to be a preparation, that gate repeated, and a measurement.</summary>
    public static GateSequence? Parse(string text, string gate)
    {
        List<(string Label, long Count)> runs = [];
        var open = new Stack<int>();
        var marked = new List<int>();
        foreach (Match token in Tokens(text))
        {
            if (token.Value == "(")
            {
                open.Push(runs.Count);
                continue;
            }

            bool closes = token.Value.StartsWith(')');
            InvalidInputException.ThrowIf(closes && open.Count == 0, Unbalanced(text));
            int first = closes ? open.Pop() : runs.Count;
            if (token.Groups["label"].Success)
                runs.Add((LabelOf(token), 1));
            long power = token.Groups["power"] is { Success: true } digits
                ? long.Parse(digits.Value, CultureInfo.InvariantCulture)
                : 1;
            var body = runs[first..];
            runs.RemoveRange(first, body.Count);
            marked.RemoveAll(place => place >= first);
            if (body.Count > 0 && body.TrueForAll(run => run.Label == gate))
            {
                if (closes || token.Groups["power"].Success)
                    marked.Add(first);
                runs.Add((gate, Math.Min(power * body.Sum(run => run.Count), int.MaxValue)));
            }
            else if (power * body.Count > MostListed)
            {
                return null;
            }
            else if (body.Count > 0)
            {
                runs.AddRange(Enumerable.Repeat(body, (int)power).SelectMany(copy => copy));
            }
        }

        InvalidInputException.ThrowIf(open.Count > 0, Unbalanced(text));
        return Listed(runs, marked is [var only] ? only : null, gate);
    }

    private static GateSequence? Listed(List<(string Label, long Count)> runs, int? marked, string gate)
    {
        List<string> gates = [];
        long surplus = 0;
        int run = 0;
        foreach (var (label, count) in runs)
        {
            int listed = label == gate ? (int)Math.Min(count, LongestRun - run) : 1;
            run = label == gate ? run + listed : 0;
            surplus += count - listed;
            gates.AddRange(Enumerable.Repeat(label, listed));
            if (gates.Count > MostListed)
                return null;
        }

        static int Length(List<(string, long Count)> part) => (int)Math.Min(part.Sum(one => one.Count), MostListed);
        return new(
            [.. gates],
            surplus,
            marked is { } place ? (Length(runs[..place]), Length(runs[(place + 1)..])) : null
        );
    }

    private static string Unbalanced(string text) => $"The brackets of '{Messages.Excerpt(text)}' do not match.";

    /// <summary>A layer of one gate is that gate.</summary>
    private static string LabelOf(Match token) =>
        token.Groups["label"].Value is ['[', 'G', .., ']'] and var layer && layer.LastIndexOf('G') == 1
            ? layer[1..^1]
            : token.Groups["label"].Value;

    private static MatchCollection Tokens(string text)
    {
        var tokens = Token().Matches(text);
        InvalidInputException.ThrowIf(
            tokens.Sum(token => token.Length) < text.Length,
            $"'{Messages.Excerpt(text)}' is no sequence of gates, such as Gy(Gx)^8Gy or Gxpi2:0Gcz:0:1."
        );
        return tokens;
    }

    /// <summary>
    /// A bracket, a gate, a layer or an instrument; or what does nothing, as the one state and readout do.
    /// </summary>
    [GeneratedRegex(
        @"\(|(?:\)|(?<label>[GI][a-z0-9_]+(?:;[-a-z0-9_./]+)*(?::[a-z0-9_QTLAD]+)*|\[[^\[\]]*\]))"
            + @"(?:\^(?<power>[0-9]{1,9}))?|\{\}|[*~|]|^rho0|Mdefault$"
    )]
    private static partial Regex Token();
}
