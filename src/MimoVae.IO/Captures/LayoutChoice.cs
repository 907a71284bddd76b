using MimoVae.Channels;

namespace MimoVae.IO;

/// <summary>The layout in which an array is read.</summary>
/// <param name="Letters">The layout.</param>
/// <param name="Reason">Why, to follow it in a sentence.</param>
/// <param name="Rivals">If it is only the default, the other usual layouts that the shape allows.</param>
internal sealed record LayoutChoice(string Letters, string Reason, string[] Rivals)
{
    // A NumPy matrix with more rows than this, and fewer columns than rows, is not taken for that many elements.
    private const int PlausibleElements = 256;

    /// <summary>The layout that was given, or the one that the shape settles.</summary>
    public static LayoutChoice For(NumericArray array, FileFormat format, CaptureFileOptions options)
    {
        if (array.Length == 0)
        {
            throw FileError.In(array.Path, $"{array} is empty, so it holds no capture.");
        }

        string? given = options.Layout is null ? null : CaptureLayout.Parse(options.Layout);
        if (array.FixedLayout is not null && given is not null && given != array.FixedLayout)
        {
            throw FileError.In(
                array.Path,
                $"this file states its own layout, {CaptureLayout.Describe(array.FixedLayout)}. Leave the layout out.");
        }

        LayoutChoice choice = (given ?? array.FixedLayout) is { } stated
            ? new(Fit(array, stated), given is null ? "the order of this format" : "as given", Rivals: [])
            : Infer(array, format, options.Elements);
        long elements = CaptureLayout.CountElements(choice.Letters, array.Shape);
        if (elements != (options.Elements ?? elements))
        {
            throw FileError.In(
                array.Path,
                $"read as {CaptureLayout.Describe(choice.Letters)}, {array} has {elements} elements, but the model or array has {options.Elements}.",
                $"Check that the recording comes from this array, and the layout (--layout).{PlausibleLayouts.Hint(array, options.Elements)}");
        }

        return choice;
    }

    private static string Fit(NumericArray array, string letters)
    {
        int rank = array.Shape.Count;
        string fitted = letters;
        if (letters.Length == rank + 1 && letters.AsSpan().Count('c') == 1)
        {
            // MATLAB drops trailing axes of length 1, and one capture needs no capture axis.
            fitted = letters.Replace("c", "");
        }
        else if (letters.Length == rank - 1 && array is JoinedArray { IsStacked: true })
        {
            fitted = 'c' + letters;
        }

        if (fitted.Length != rank)
        {
            throw FileError.In(
                array.Path,
                $"the layout {CaptureLayout.Describe(letters)} names {letters.Length} axes, and {array} has {rank}.",
                $"Name each axis once.");
        }

        int parts = fitted.IndexOf('q');
        if (parts < 0)
        {
            return array.IsComplex ? fitted : throw RealValued(array);
        }

        return !array.IsComplex && array.Shape[parts] == 2
            ? fitted
            : throw FileError.In(
                array.Path,
                $"an iq axis needs real numbers and a length of 2, which does not fit {array}. Correct the layout.");
    }

    private static LayoutChoice Infer(NumericArray array, FileFormat format, int? elements)
    {
        if (!CaptureLayout.HoldsComplexValues(array))
        {
            throw RealValued(array);
        }

        // Stacked variables are captures, unless each is a mere vector. Then they may be elements or snapshots.
        string parts = array.IsComplex ? "" : "q";
        string variables = array is JoinedArray { IsStacked: true } && array.Shape.Count - parts.Length > 2 ? "c" : "";
        long[] shape = [.. array.Shape.Skip(variables.Length).SkipLast(parts.Length)];
        string[] usual = shape.Length switch
        {
            0 => [],
            1 => ["e"],
            2 => ["es", "se"],
            3 => ["ces", "esc", "cse"],
            _ => throw FileError.In(
                array.Path, $"{array} has more axes than capture, element and snapshot. Name each one (--layout).{PlausibleLayouts.Hint(array, elements)}"),
        };
        string[] possible =
        [
            .. from letters in usual
               where PlausibleLayouts.Suits(CaptureLayout.CountElements(letters, shape), elements)
               select Whole(letters),
        ];
        if (possible.Length == 0)
        {
            throw NoElementAxis(array, elements);
        }

        bool isDefault = possible[0] == Whole(usual[0]);
        if (possible is [var only])
        {
            string reason = elements is null
                ? "since no other axis can be the elements"
                : $"since only that axis has {elements} elements";
            if (shape.Length == 3 && !(isDefault && IsNumPy(format)))
            {
                string swapped = string.Concat(
                    only[variables.Length..].Select(letter => letter switch { 'c' => 's', 's' => 'c', _ => letter }));
                reason += $"; if captures and snapshots are the other way round, give the layout {CaptureLayout.Describe(variables + swapped)}";
            }

            return new(only, reason, Rivals: []);
        }

        if (isDefault && IsConventional(shape, format, elements))
        {
            return new(possible[0], "the default order", Rivals: possible[1..]);
        }

        string orElements = elements is null ? "the number of elements (--elements) or " : "";
        throw FileError.In(
            array.Path,
            $"the axes of {array} are ambiguous.",
            $"Give {orElements}the layout (--layout): {PlausibleLayouts.List(array, elements, first: possible)}.");

        string Whole(string letters) => variables + letters + parts;
    }

    private static bool IsNumPy(FileFormat format) => format is FileFormat.Npy or FileFormat.Npz;

    /// <summary>
    /// NumPy files follow our default order unless that is implausible. MATLAB has no one convention.
    /// </summary>
    private static bool IsConventional(long[] shape, FileFormat format, int? elements)
    {
        if (elements is not null)
        {
            return IsNumPy(format);
        }

        return shape is [var rows, var columns]
            ? rows < columns || (IsNumPy(format) && rows <= PlausibleElements)
            : IsNumPy(format) || format == FileFormat.Hdf5;
    }

    private static MimoVaeFormatException NoElementAxis(NumericArray array, int? elements)
    {
        if (elements is null)
        {
            return FileError.In(
                array.Path, $"no axis of {array} can be the elements, of which there must be 2 to {Limits.Elements}.");
        }

        string hint = PlausibleLayouts.Hint(array, elements);
        string advice = hint.Length > 0
            ? $"Name its axes (--layout).{hint}"
            : "Check that the recording comes from this array.";
        return FileError.In(
            array.Path,
            $"the model or array has {elements} elements, but no axis of {array} has that length. {advice}");
    }

    private static MimoVaeFormatException RealValued(NumericArray array)
    {
        const string Advice = "Save them as complex numbers or, if I and Q lie along an axis or in alternating columns, "
            + "name it in the layout (--layout), such as snapshot,element,iq.";
        return FileError.In(array.Path, $"{array} is real-valued, and direction finding needs complex (I and Q) samples. {Advice}");
    }
}
