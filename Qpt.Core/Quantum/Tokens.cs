using System.Text.RegularExpressions;

namespace Qpt.Quantum;

/// <summary>The words, numbers and signs of OpenQASM, or of a gate's name with its angles, taken in turn.</summary>
internal sealed partial class Tokens
{
    private readonly string text;
    private Match next;
    private int end;

    public Tokens(string text)
    {
        this.text = text;
        next = Token().Match(text);
        SkipComments();
    }

    /// <summary>The token that comes next; empty at the end.</summary>
    public string Next => next.Value;

    public bool IsAtEnd => !next.Success;

    public bool IsAtWord => next.Groups["word"].Success;

    /// <summary>Where the next token starts, for <see cref="LineOf"/>.</summary>
    public int Position => next.Success ? next.Index : end;

    public int LineOf(int position) => 1 + text.AsSpan(0, position).Count('\n');

    /// <summary>The text from a position to the end of the last token that was taken.</summary>
    public string Since(int position) => text[position..end];

    public string Take()
    {
        InvalidInputException.ThrowIf(IsAtEnd, "The text ends too early.");
        string token = Next;
        (end, next) = (next.Index + next.Length, next.NextMatch());
        SkipComments();
        return token;
    }

    /// <summary>Takes the next token only if it is this one.</summary>
    public bool Accept(string token) => Next == token && Take() == token;

    public void Expect(string token)
    {
        if (!Accept(token))
            throw Unexpected($"'{token}'");
    }

    public string Word() => IsAtWord ? Take() : throw Unexpected("a name");

    public int Whole()
    {
        if (!int.TryParse(Next, NumberStyles.None, CultureInfo.InvariantCulture, out int number))
            throw Unexpected("a whole number");
        Take();
        return number;
    }

    /// <summary>One or more items with commas between them.</summary>
    public T[] List<T>(Func<T> item)
    {
        List<T> items = [item()];
        while (Accept(","))
            items.Add(item());
        return [.. items];
    }

    /// <summary>Any number of items in brackets, or none if no bracket follows.</summary>
    public T[] Bracketed<T>(Func<T> item)
    {
        if (!Accept("("))
            return [];
        T[] items = Next == ")" ? [] : List(item);
        Expect(")");
        return items;
    }

    public InvalidInputException Unexpected(string wanted) =>
        new($"Expected {wanted}, but found {(IsAtEnd ? "the end" : $"'{Messages.Excerpt(Next)}'")}.");

    [GeneratedRegex(
        @"(?<comment>//[^\n]*|/\*[\s\S]*?(?:\*/|\z))|(?<word>[\p{L}_][\p{L}\p{N}_]*)|"
            + @"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?|""[^""\n]*""|\*\*|\S"
    )]
    private static partial Regex Token();

    private void SkipComments()
    {
        while (next.Groups["comment"].Success)
            next = next.NextMatch();
    }
}
