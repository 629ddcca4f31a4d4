using System.Net;

namespace Qpt.Reports;

/// <summary>Writes the elements of an HTML page. All text passes through here, and stays text.</summary>
internal sealed class Page(TextWriter writer)
{
    public static string Escape(string text) => WebUtility.HtmlEncode(text);

    /// <summary>Writes a whole page atomically, with nothing to fetch.</summary>
    public static void Write(string path, string title, Action<Page> writeBody) => Output.Write(path, stream =>
        {
            using var text = new StreamWriter(stream, leaveOpen: true) { NewLine = "\n" };
            using var style = new StreamReader(
                typeof(Page).Assembly.GetManifestResourceStream("report.css") ?? Stream.Null
            );
            var page = new Page(text);
            page.Markup(
                "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\"><meta name=\"viewport\" "
                    + "content=\"width=device-width\">"
            );
            page.Element("title", title);
            page.Markup($"<style>{style.ReadToEnd()}</style></head><body>");
            page.Element("h1", title);
            writeBody(page);
            page.Markup("</body></html>");
        });

    public void Markup(string html) => writer.WriteLine(html);

    public void Element(string tag, string text, string? style = null) =>
        Markup($"<{tag}{(style is null ? "" : $" class=\"{style}\"")}>{Escape(text)}</{tag}>");

    public void Headline(string name, string value) =>
        Markup($"<p class=\"headline\">{Escape(name)}: <b>{Escape(value)}</b></p>");

    public void List(IReadOnlyList<string> items)
    {
        if (items.Count > 0)
            Markup($"<ol>{string.Concat(items.Select(item => $"<li>{Escape(item)}</li>"))}</ol>");
    }

    public void Warnings(IReadOnlyList<Diagnosis> diagnoses)
    {
        static string Item(Diagnosis diagnosis) =>
            $"<li><code>{Escape(diagnosis.Code)}</code> {Escape(diagnosis.Message)}</li>\n";
        if (diagnoses.Count > 0)
            Markup($"<ul class=\"warnings\">\n{string.Concat(diagnoses.Select(Item))}</ul>");
    }

    /// <summary>A name and a value on each line.</summary>
    public void Facts(IEnumerable<(string Name, string Value)> lines)
    {
        Markup("<table>");
        foreach (var (name, value) in lines)
            Markup($"<tr><th>{Escape(name)}</th><td>{Escape(value)}</td></tr>");
        Markup("</table>");
    }

    /// <summary>The first row holds the headings.</summary>
    public void Table(IReadOnlyList<IReadOnlyList<string>> rows)
    {
        void Row(string tag, IEnumerable<string> cells) =>
            Markup($"<tr>{string.Concat(cells.Select(cell => $"<{tag}>{Escape(cell)}</{tag}>"))}</tr>");
        Markup("<div class=\"scroll\"><table>");
        Row("th", rows[0]);
        foreach (var row in rows.Skip(1))
            Row("td", row);
        Markup("</table></div>");
    }

    /// <summary>A table that opens at a click on its title.</summary>
    public void Folded(string title, IReadOnlyList<IReadOnlyList<string>> rows)
    {
        Markup($"<details><summary>{Escape(title)}</summary>");
        Table(rows);
        Markup("</details>");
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
