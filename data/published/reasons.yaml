pincheira: []
