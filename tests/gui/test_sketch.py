import tkinter as tk

from bmci.store.profiles import WindowSettings
from bmci_gui.sketch import Sketch
from bmci_gui.theme import Look
from tests.rigs.screen import virtual_screen


def test_no_text_is_fitted_until_the_canvas_has_a_size():
    with virtual_screen() as display:
        root = tk.Tk(screenName=display)
        try:
            root.geometry("480x320")
            look = Look(root)
            look.update(WindowSettings(), 480, 320)
            sketch, items = Sketch(root, look), []
            sketch.pack(fill="both", expand=True)
            for _ in range(2):
                with sketch.picture() as box:
                    sketch.text(box, "Asleep", 40)
                items.append(len(sketch.find_all()))
                root.update()
        finally:
            root.destroy()
    assert items == [0, 1]
