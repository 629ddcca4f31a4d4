using System.Net;

namespace Qpt.Reports;

/// <summary>Writes the elements of an HTML page. All text passes through here, and stays text.</summary>
internal sealed class Page(TextWriter writer)
{
    public static string Escape(string text) => WebUtility.HtmlEncode(text);

    public void Markup(string html) => writer.WriteLine(html);

    public void Element(string tag, string text, string? style = null) =>
        Markup($"<{tag}{(style is null ? "" : $" class=\"{style}\"")}>{Escape(text)}</{tag}>");

    /// <summary>A name and a value on each line.</summary>
    public void Facts(IEnumerable<string[]> lines)
    {
        Markup("<table>");
        foreach (string[] line in lines)
            Markup($"<tr><th>{Escape(line[0])}</th><td>{Escape(line[1])}</td></tr>");
        Markup("</table>");
    }

    public void Table(string[] headings, IEnumerable<string[]> rows)
    {
        void Row(string tag, string[] cells) =>
            Markup($"<tr>{string.Concat(cells.Select(cell => $"<{tag}>{Escape(cell)}</{tag}>"))}</tr>");
        Markup("<div class=\"scroll\"><table>");
        Row("th", headings);
        foreach (string[] row in rows)
            Row("td", row);
        Markup("</table></div>");
    }

    /// <summary>Figures side by side, each with its caption.</summary>
    public void Figures(params IEnumerable<(string Caption, string Svg)> figures)
    {
        Markup("<div class=\"figures\">");
        foreach (var (caption, svg) in figures)
            Markup($"<figure><figcaption>{Escape(caption)}</figcaption>{svg}</figure>");
        Markup("</div>");
    }
}
