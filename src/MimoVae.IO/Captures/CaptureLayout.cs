namespace MimoVae.IO;

/// <summary>
/// The meaning of an array's axes, one letter each: c for capture, e for element, s for snapshot, and q for I and Q.
/// The letters r and k are element axes too, for a rectangle's rows and columns.
/// </summary>
internal static class CaptureLayout
{
    private static readonly (char Letter, string Word)[] Words =
        [('c', "capture"), ('e', "element"), ('s', "snapshot"), ('q', "iq"), ('r', "row"), ('k', "column")];

    public static string Parse(string layout)
    {
        string[] words = layout.ToLowerInvariant().Split([',', ' ', '(', ')'], StringSplitOptions.RemoveEmptyEntries);
        string letters = words is [var initials] && initials.All("cesq".Contains)
            ? initials
            : string.Concat(words.Select(LetterOf));
        bool repeatsWhatCannotRepeat = "qrk".Any(letter => letters.AsSpan().Count(letter) > 1);
        if (letters.Contains('?') || ElementAxes(letters).Length == 0 || repeatsWhatCannotRepeat)
        {
            throw new ArgumentException(
                $"'{layout}' is not a layout. Name each axis in order, such as capture,element,snapshot. Those three may come "
                + "several times; iq, row and column at most once. At least one axis must be element, row or column.");
        }

        return letters;
    }

    public static string Describe(string letters) =>
        string.Join(',', letters.Select(letter => Array.Find(Words, entry => entry.Letter == letter).Word));

    /// <summary>The axes with a letter, in the order shown.</summary>
    public static int[] AxesOf(string letters, char letter) =>
        [.. Enumerable.Range(0, letters.Length).Where(axis => letters[axis] == letter)];

    /// <summary>
    /// The axes that count the elements, from the slowest to the fastest. A rectangle is numbered row by row.
    /// </summary>
    public static int[] ElementAxes(string letters) =>
        [.. AxesOf(letters, 'r'), .. AxesOf(letters, 'e'), .. AxesOf(letters, 'k')];

    public static long CountElements(string letters, IReadOnlyList<long> shape) =>
        ElementAxes(letters).Aggregate(1L, (product, axis) => product * shape[axis]);

    /// <summary>Whether an array is complex, or real with a last axis that could be I and Q.</summary>
    public static bool HoldsComplexValues(NumericArray array) => array.IsComplex || array.Shape is [_, _, .., 2];

    private static char LetterOf(string word) => word switch
    {
        "c" or "e" or "s" or "q" => word[0],
        _ => Array.Find(Words, entry => word == entry.Word || word == entry.Word + "s") is { Word: not null } found
            ? found.Letter
            : '?',
    };
}
