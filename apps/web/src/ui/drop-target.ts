interface DropHandlers {
  onDragOver(event: DragEvent): void;
  onDragLeave(event: DragEvent): void;
  onDrop(event: DragEvent): void;
}

/** Props that make an element take a dropped file. The innermost such element gets it. */
export function dropTarget(onFile: (file: File) => void): DropHandlers {
  const mark = (event: DragEvent, isOver: boolean): void => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    event.stopPropagation();
    (event.currentTarget as Element).toggleAttribute("data-dropping", isOver);
  };
  return {
    onDragOver: (event) => mark(event, true),
    onDragLeave: (event) => mark(event, false),
    onDrop(event) {
      mark(event, false);
      const file = event.dataTransfer?.files[0];
      if (file) onFile(file);
    },
  };
}
