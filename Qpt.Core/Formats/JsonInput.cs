using System.Text.Json;
using System.Text.RegularExpressions;

namespace Qpt.Formats;

/// <summary>Reads JSON, with messages that name what is wrong.</summary>
internal static partial class JsonInput
{
    /// <summary>A title such as "[run 5]" above a CSV header does not count.</summary>
    public static bool LooksLikeJson(string text) =>
        text.AsSpan(LeadingComments().Match(text).Length) switch
        {
            ['{', .. var rest] => rest.TrimStart() is [] or ['"' or '}' or '\'' or '/', ..],
            ['[', .. var rest] => rest.TrimStart() is [] or ['{' or '[' or ']' or '"' or '/', ..],
            _ => false,
        };

    public static JsonDocument Parse(string path, string text)
    {
        // Python writes NaN and Infinity bare, which is not JSON; they do no harm in a field that is not used.
        if (text.Contains("NaN", StringComparison.Ordinal) || text.Contains("Infinity", StringComparison.Ordinal))
            text = StringOrNonFinite().Replace(text, match => match.Value[0] == '"' ? match.Value : "null");

        // Half a surrogate pair makes every later lookup throw. No field that is read may hold such characters anyway.
        text = text.Replace(@"\ud", @"\u2", StringComparison.OrdinalIgnoreCase);
        try
        {
            return JsonDocument.Parse(
                text,
                new()
                {
                    MaxDepth = Limits.JsonDepth,
                    AllowTrailingCommas = true,
                    CommentHandling = JsonCommentHandling.Skip,
                }
            );
        }
        catch (JsonException error)
        {
            throw new InvalidInputException(
                $"{path}, line {error.LineNumber + 1}: This is not valid JSON. "
                    + $"{error.Message.Split(" LineNumber:")[0]}",
                error
            );
        }
    }

    /// <summary>Reads a file, and puts its name before any complaint.</summary>
    public static T Read<T>(string path, Func<JsonElement, T> read) => Read(path, TextFile.Read(path), read);

    public static T Read<T>(string path, string text, Func<JsonElement, T> read)
    {
        using var document = Parse(path, text);
        return InvalidInputException.At(path, () => read(document.RootElement));
    }

    /// <summary>A property of an object; null if it is absent or null, or if this is no object.</summary>
    public static JsonElement? Find(this JsonElement element, string name) =>
        element.ValueKind == JsonValueKind.Object
        && element.TryGetProperty(name, out var value)
        && value.ValueKind != JsonValueKind.Null
            ? value
            : null;

    /// <summary>What Qiskit's encoders wrap in a type's name, or else the element itself.</summary>
    public static JsonElement Unwrapped(this JsonElement element) => element.Find("__value__") ?? element;

    public static JsonElement Get(this JsonElement element, string name) =>
        element.Find(name) ?? throw new InvalidInputException($"\"{name}\" is missing or has no value.");

    /// <summary>A number, also in quotes, as Python's <c>default=str</c> saves NumPy's integers.</summary>
    public static double Number(this JsonElement element, string name)
    {
        double value = double.NaN;
        bool isNumber =
            element.ValueKind == JsonValueKind.String
                ? double.TryParse(element.GetString(), NumberStyles.Float, CultureInfo.InvariantCulture, out value)
                : element.ValueKind == JsonValueKind.Number && element.TryGetDouble(out value);
        return isNumber && double.IsFinite(value) ? value : throw Wrong(element, name, "a finite number");
    }

    public static int[] Indices(this JsonElement element, string name, int below) =>
        [
            .. element
                .List(name)
                .Select(item =>
                    item.Number(name) is >= 0 and var value && value < below && double.IsInteger(value)
                        ? (int)value
                        : throw Wrong(item, name, $"whole numbers below {below}")
                ),
        ];

    public static JsonElement[] List(this JsonElement element, string name) =>
        element.ValueKind == JsonValueKind.Array ? [.. element.EnumerateArray()] : throw Wrong(element, name, "a list");

    public static string Text(this JsonElement element, string name) =>
        element.ValueKind == JsonValueKind.String ? element.GetString()! : throw Wrong(element, name, "text");

    public static IEnumerable<(string Key, JsonElement Value)> Pairs(this JsonElement element, string name) =>
        element.ValueKind == JsonValueKind.Object
            ? element.EnumerateObject().Select(pair => (pair.Name, pair.Value))
            : throw Wrong(element, name, "an object");

    /// <summary>
    /// Reads <c>{"real": [[…]], "imag": [[…]]}</c>. A real matrix may leave out the second, or be the bare rows.
    /// </summary>
    public static HostMatrix Matrix(this JsonElement element, string name)
    {
        double[][] Rows(JsonElement part) =>
            [.. part.List(name).Select(row => Array.ConvertAll(row.List(name), entry => entry.Number(name)))];
        bool bare = element.ValueKind == JsonValueKind.Array;
        InvalidInputException.ThrowIf(
            !bare && element.Pairs(name).Any(pair => pair.Key is not ("real" or "imag")),
            $"\"{name}\" must hold only \"real\" and \"imag\"."
        );
        double[][] real = Rows(bare ? element : element.Get("real"));
        double[][]? imaginary = element.Find("imag") is { } part ? Rows(part) : null;
        bool isSquare =
            real.Length > 0
            && (imaginary ?? real).Length == real.Length
            && real.Concat(imaginary ?? []).All(row => row.Length == real.Length);
        InvalidInputException.ThrowIf(
            !isSquare,
            $"\"{name}\" must be a square matrix, with real and imaginary parts of one size."
        );
        return HostMatrix.Create(real.Length, real.Length, (row, column) =>
            new Complex(real[row][column], imaginary?[row][column] ?? 0)
        );
    }

    private static InvalidInputException Wrong(JsonElement element, string name, string wanted) =>
        new($"\"{name}\" must hold {wanted}, not {Messages.Excerpt(element.GetRawText())}.");

    [GeneratedRegex(@"""(?>[^""\\]+|\\.)*(?:""|$)|NaN|-?Infinity")]
    private static partial Regex StringOrNonFinite();

    [GeneratedRegex(@"^(?>\s+|//.*)*")]
    private static partial Regex LeadingComments();
}
