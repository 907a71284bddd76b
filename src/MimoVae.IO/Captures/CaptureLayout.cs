using MimoVae.Channels;

namespace MimoVae.IO;

/// <summary>The meaning of an array's axes, one letter each: c for capture, e for element, s for snapshot, q for I and Q.</summary>
internal static class CaptureLayout
{
    public static string Parse(string layout)
    {
        string[] words = layout.ToLowerInvariant().Split([',', ' ', '(', ')'], StringSplitOptions.RemoveEmptyEntries);
        string letters = words is [var initials] && initials.All("cesq".Contains) ? initials : string.Concat(words.Select(word => word switch
        {
            "capture" or "captures" or "c" => 'c',
            "element" or "elements" or "e" => 'e',
            "snapshot" or "snapshots" or "s" => 's',
            "iq" or "q" => 'q',
            _ => '?',
        }));
        if (letters.Contains('?') || letters.AsSpan().Count('e') != 1 || letters.AsSpan().Count('s') > 1 || letters.AsSpan().Count('q') > 1)
        {
            throw new ArgumentException($"'{layout}' is not a layout. Name each axis in order, such as capture,element,snapshot: element once, snapshot and iq at most once, capture any number of times.");
        }

        return letters;
    }

    public static string Describe(string letters) =>
        string.Join(',', letters.Select(letter => letter switch { 'c' => "capture", 'e' => "element", 's' => "snapshot", _ => "iq" }));

    /// <summary>Whether an array is complex, or real with a last axis that could be I and Q.</summary>
    public static bool HoldsComplexValues(NumericArray array) => array.IsComplex || array.Shape is [_, _, .., 2];

    /// <summary>The layout that was given, or the one that the shape settles, with the reason for it.</summary>
    public static (string Letters, string Reason) Choose(NumericArray array, FileFormat format, CaptureFileOptions options)
    {
        if (array.Length == 0)
        {
            throw FileError.In(array.Path, $"{array} is empty, so it holds no capture.");
        }

        string? given = options.Layout is null ? null : Parse(options.Layout);
        if (array.FixedLayout is not null && given is not null && given != array.FixedLayout)
        {
            throw FileError.In(array.Path, $"this file states its own layout, {Describe(array.FixedLayout)}. Leave the layout out.");
        }

        (string letters, string reason) = given is not null ? (Fit(array, given), "as given")
            : array.FixedLayout is not null ? (Fit(array, array.FixedLayout), "the order of this format")
            : Infer(array, format, options.Elements);
        long elements = array.Shape[letters.IndexOf('e')];
        return elements == (options.Elements ?? elements)
            ? (letters, reason)
            : throw FileError.In(array.Path, $"read as {Describe(letters)}, {array} has {elements} elements, but the model or array has {options.Elements}. Check that the recording comes from this array, and the layout (--layout).");
    }

    private static string Fit(NumericArray array, string letters)
    {
        // MATLAB drops trailing axes of length 1, and one capture needs no capture axis.
        string fitted = letters.Length == array.Shape.Count + 1 && letters.AsSpan().Count('c') == 1 ? letters.Replace("c", "") : letters;
        if (fitted.Length != array.Shape.Count)
        {
            throw FileError.In(array.Path, $"the layout {Describe(letters)} names {letters.Length} axes, and {array} has {array.Shape.Count}. Name each axis once.");
        }

        int parts = fitted.IndexOf('q');
        if (parts < 0)
        {
            return array.IsComplex ? fitted : throw RealValued(array);
        }

        return !array.IsComplex && array.Shape[parts] == 2
            ? fitted
            : throw FileError.In(array.Path, $"an iq axis needs real numbers and a length of 2, which does not fit {array}. Correct the layout.");
    }

    private static (string Letters, string Reason) Infer(NumericArray array, FileFormat format, int? elements)
    {
        if (!HoldsComplexValues(array))
        {
            throw RealValued(array);
        }

        string parts = array.IsComplex ? "" : "q";
        long[] shape = [.. array.Shape.SkipLast(parts.Length)];
        string[] usual = shape.Length switch
        {
            0 => [],
            1 => ["e"],
            2 => ["es", "se"],
            3 => ["ces", "esc", "cse"],
            _ => throw FileError.In(array.Path, $"{array} has more axes than capture, element and snapshot. Name each one (--layout), such as {Describe(new string('c', shape.Length - 2) + "es" + parts)}."),
        };
        string[] possible = [.. usual.Where(letters => ElementsOf(letters) is >= 2 and <= Limits.Elements && ElementsOf(letters) == (elements ?? ElementsOf(letters)))];
        if (possible.Length == 0)
        {
            throw elements is null
                ? FileError.In(array.Path, $"no axis of {array} can be the elements, of which there must be 2 to {Limits.Elements}.")
                : FileError.In(array.Path, $"the model or array has {elements} elements, but no axis of {array} has that length. Check that the recording comes from this array.");
        }

        if (possible is [var only])
        {
            string swapped = string.Concat(only.Select(letter => letter switch { 'c' => 's', 's' => 'c', _ => letter }));
            bool couldSwap = shape.Length == 3 && !(only == "ces" && format is FileFormat.Npy or FileFormat.Npz);
            return (only + parts, (elements is null ? "since no other axis can be the elements" : $"since only that axis has {elements} elements")
                + (couldSwap ? $"; if captures and snapshots are the other way round, give the layout {Describe(swapped + parts)}" : ""));
        }

        return possible[0] == usual[0] && IsConventional(shape, format, elements)
            ? (usual[0] + parts, "the default order")
            : throw FileError.In(array.Path, $"the axes of {array} are ambiguous. Give {(elements is null ? "the number of elements (--elements) or " : "")}the layout (--layout): {string.Join(" or ", possible.Select(letters => $"{Describe(letters + parts)} ({ElementsOf(letters)} elements)"))}.");

        long ElementsOf(string letters) => shape[letters.IndexOf('e')];
    }

    /// <summary>NumPy files follow our default order unless that is implausible. MATLAB has no one convention.</summary>
    private static bool IsConventional(long[] shape, FileFormat format, int? elements)
    {
        const int PlausibleElements = 256;
        bool numPy = format is FileFormat.Npy or FileFormat.Npz;
        return elements is not null ? numPy
            : shape.Length == 2 ? shape[0] < shape[1] || (numPy && shape[0] <= PlausibleElements)
            : numPy || format == FileFormat.Hdf5;
    }

    private static MimoVaeFormatException RealValued(NumericArray array) => FileError.In(
        array.Path,
        $"{array} is real-valued, and direction finding needs complex (I and Q) samples. Save them as complex numbers or, if I and Q lie along an axis or in alternating columns, name it in the layout (--layout), such as snapshot,element,iq.");
}
